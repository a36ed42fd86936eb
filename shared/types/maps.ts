import { at, show, ValueError } from '../errors.ts';
import type { Reader } from '../hessian/reader.ts';
import type { Writer } from '../hessian/writer.ts';
import { checkName } from './checks.ts';
import { fieldStep } from './fields.ts';
import {
  type AnyType,
  createType,
  type Input,
  isRecord,
  isWrapper,
  type JavaType,
  type Output,
  setOwn,
  shapeOf,
  writeOther,
} from './java-type.ts';
import { lostCollection } from './lists.ts';
import { type Boxed, boxed } from './modifiers.ts';
import { readForm } from './wire-form.ts';

type MapOutput<K, V> = unknown extends K
  ? Record<string, V> | Map<unknown, V>
  : [NonNullable<K>] extends [string]
    ? string extends K
      ? Record<string, V>
      : Partial<Record<NonNullable<K>, V>>
    : Map<K, V>;

export type MapType<K, V> = JavaType<
  MapOutput<Output<K>, Output<V>> | null,
  ReadonlyMap<Input<K>, Input<V>> | Readonly<Record<string, Input<V> | undefined>> | null
>;

/** Whether a map with these keys comes out as a plain object. With `j.any`, it does until a key is no string. */
export function hasStringKeys(key: AnyType): boolean {
  const shape = shapeOf(key);
  return /string|char|enum|any/.test('as' in shape ? shape.as : shape.kind);
}

/** The class for Java to build. Left to itself, it builds a map that forgets the order. */
function implementationOf(javaName: string): string {
  if (/^java\.util\.(Hash|LinkedHash)?Map$/.test(javaName)) return 'java.util.LinkedHashMap';
  return javaName.endsWith('.ConcurrentMap') ? 'java.util.concurrent.ConcurrentHashMap' : '';
}

const keyStep = (key: unknown): string => (typeof key === 'string' ? fieldStep(key) : `[${show(key)}]`);

export function map<K extends AnyType, V extends AnyType>(
  keyType: K,
  valueType: V,
  javaName = 'java.util.Map',
): MapType<Boxed<K>, Boxed<V>> {
  const key: AnyType = boxed(keyType);
  const value: AnyType = boxed(valueType);
  // Hessian has no byte, short or float. Java narrows to them only in a map that names no class.
  const needsNarrowing = (): boolean => [key, value].some((type) => /^(byte|short|float)$/.test(shapeOf(type).kind));
  let wireName: string | undefined;
  let startsPlain: boolean | undefined;

  function read(this: AnyType, reader: Reader): never {
    if (reader.peek() !== 'map') return readForm(this, reader, [lostCollection]);
    startsPlain ??= hasStringKeys(key);
    let entries: Record<string, unknown> | Map<unknown, unknown> = startsPlain ? {} : new Map();
    const slot = reader.enter(read, entries);
    for (reader.mapHeader(); !reader.atEnd(); ) {
      const name = key.read(reader);
      if (typeof name !== 'string' && !(entries instanceof Map)) {
        if (key.shape.kind !== 'any') throw new ValueError('a null key has no place in a plain object');
        if (slot.followed) throw new ValueError('a map with mixed keys holds itself');
        slot.value = entries = new Map(Object.entries(entries));
      }
      try {
        if (!(entries instanceof Map)) setOwn(entries, name as string, value.read(reader));
        // 1 and 1.0 are two keys in Java and one here, so the second is boxed to keep its entry.
        else entries.set(entries.has(name) ? Object(name) : name, value.read(reader));
      } catch (error) {
        throw at(keyStep(name), error);
      }
    }
    reader.leave();
    return entries as never;
  }

  return createType(checkName(javaName), { kind: 'map', key, value }, read, function (writer, entries) {
    wireName ??= needsNarrowing() ? '' : implementationOf(javaName);
    // Only a wrapper that names a map class is one: elsewhere in a declared map, `$class` and `$` are just keys.
    const isWrapped = isWrapper(entries) && /^java\.util\..*Map$/.test(entries.$class);
    if (isWrapped || !(entries instanceof Map || isRecord(entries))) return writeOther(this, writer, entries);
    return writeEntries(writer, entries, key, value, wireName);
  });
}

export function writeEntries(
  writer: Writer,
  entries: Record<string, unknown> | Map<unknown, unknown>,
  key: AnyType,
  value: AnyType,
  wireName: string,
): void {
  if (writer.reference(entries, value.read)) return;
  writer.mapHeader(wireName);
  const isPlain = !(entries instanceof Map);
  // The keys of a plain object are strings even where they were written as numbers.
  const hasNumericKeys = isPlain && /^(byte|short|int)$/.test(shapeOf(key).kind);
  for (const [name, item] of entries instanceof Map ? entries : Object.entries(entries)) {
    if (item === undefined && isPlain) continue;
    try {
      key.write(writer, hasNumericKeys && `${Number(name)}` === name ? Number(name) : name);
      value.write(writer, item);
    } catch (error) {
      throw at(keyStep(name), error);
    }
  }
  writer.leaveMap();
  writer.forget(entries);
}
