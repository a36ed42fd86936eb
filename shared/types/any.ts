// Values with no definition. Reading goes by what the wire says, and writing by what JavaScript says.

import { show, ValueError, withArticle } from '../errors.ts';
import type { Reader } from '../hessian/reader.ts';
import type { Writer } from '../hessian/writer.ts';
import { memoize } from '../memo.ts';
import { isJavaName } from './checks.ts';
import { date } from './dates.ts';
import { Fields } from './fields.ts';
import {
  type AnyType,
  createType,
  derive,
  isRecord,
  isWrapper,
  type JavaType,
  readOther,
  type Shape,
  writeOther,
} from './java-type.ts';
import { bigInteger } from './jdk-values.ts';
import { list, lostCollection } from './lists.ts';
import { fitsLong } from './long.ts';
import { map, writeEntries } from './maps.ts';
import { enumSetOf, set } from './sets.ts';
import { blankException, exceptionFields, fillException, isThrowable } from './throwable.ts';
import { builtInTypes, fromWireName, parseTypeName } from './type-names.ts';
import { defineMethod } from './untyped-method.ts';

/** `java.lang.Object`. */
export const any: JavaType<unknown> = createType('java.lang.Object', { kind: 'any' }, readAny, writeAny);

const anyList = list(any);
const anySet = set(any);
const anyMap = map(any, any);

/** The classes that come out as something other than a plain object, by their name on the wire. */
const wireForms = new Map(
  [...builtInTypes.values()]
    .flatMap(({ shape }) => (shape.kind === 'value' ? shape.forms : []))
    .concat(lostCollection, enumSetOf(anyList))
    .map((form) => [form.className, form]),
);

const openFields = memoize((className) => new Fields(className, {}, any));
const writableFields = memoize((className) => {
  if (isJavaName(className)) return openFields(className);
  throw new ValueError(`${show(className)} is not a class name`);
});

function readAny(this: AnyType, reader: Reader): unknown {
  switch (reader.peek()) {
    case 'string':
      return reader.string();
    case 'int':
      return reader.int();
    case 'object':
      return readObject(reader, this.shape);
    case 'list':
      return anyList.read(reader);
    case 'map':
      return anyMap.read(reader);
    case 'date':
      return date.read(reader);
    case 'reference':
      // Lists and maps are on record under the decoders above.
      return reader.follow(any, anyList, anyMap);
    case 'long':
      return reader.long();
    case 'double':
      return reader.double();
    case 'boolean':
      return reader.boolean();
    case 'binary':
      return reader.binary();
    default:
      return readOther(this, reader);
  }
}

function readObject(reader: Reader, declared: Shape): unknown {
  const slot = reader.enter(readAny);
  const definition = reader.objectHeader();
  const { name } = definition;
  const form = wireForms.get(name);
  if (form) slot.value = form.convert(reader, definition);
  else if (isThrowable(definition)) {
    const error = (slot.value = blankException(name));
    fillException(error, openFields(name).read(reader, definition, {}));
  } else if (!definition.fields.length && name.startsWith('java.net.Inet')) {
    throw new ValueError(`the provider lost the address in a ${name}`);
  } else {
    const isNamed = reader.classNames || (declared.kind === 'open' && declared.className !== name);
    openFields(name).read(reader, definition, (slot.value = isNamed ? { $class: name } : {}));
  }
  reader.leave();
  return slot.value;
}

function writeAny(this: AnyType, writer: Writer, value: unknown): void {
  if (typeof value === 'string') writer.string(value);
  else if (typeof value === 'number') {
    if (Object.is(value | 0, value)) writer.int(value);
    else if (value && Number.isSafeInteger(value)) writer.long(value);
    else writer.double(value);
  } else if (typeof value === 'boolean') writer.boolean(value);
  else if (typeof value === 'bigint') {
    if (fitsLong(value)) writer.long(value);
    else bigInteger.write(writer, value);
  } else if (Array.isArray(value)) anyList.write(writer, value);
  else if (value instanceof Date) date.write(writer, value);
  else if (isRecord(value)) {
    if (isWrapper(value)) typeNamed(fromWireName(value.$class)).write(writer, value.$);
    else if (value.$class !== undefined) writeObject(writer, value, value.$class);
    // A map that names no class is the one form that Java also takes for a field of a concrete class.
    else writeEntries(writer, value, any, any, '');
  } else if (value instanceof Uint8Array) writer.binary(value);
  else if (value instanceof Set) anySet.write(writer, value);
  else if (value instanceof Map) anyMap.write(writer, value);
  else if (value instanceof Error) writeAny.call(this, writer, exceptionFields(value));
  else if (value instanceof Number) writer.double(value.valueOf());
  else writeOther(this, writer, value);
}

function writeObject(writer: Writer, value: Record<string, unknown>, className: unknown): void {
  const fields = writableFields(className as string);
  if (!writer.reference(value, fields)) fields.write(writer, value);
}

/** A class that is known by name alone: the name is sent, and the fields go as they are. */
function openClass(className: string): AnyType {
  if (/^java\.(lang\.(Object|Number|CharSequence|Comparable)|io\.Serializable)$/.test(className)) {
    return derive(any, { javaName: () => className });
  }
  return createType(className, { kind: 'open', className }, readAny, function (writer, value) {
    if (value instanceof Error || isWrapper(value)) any.write(writer, value);
    else if (isRecord(value)) writeObject(writer, value, value.$class ?? className);
    else if (typeof value !== 'string') writeOther(this, writer, value);
    else
      throw new ValueError(`${show(value)} is not ${withArticle(className)}; with no definition, an enum is { name }`);
  });
}

/** The type for a name as Java source spells it, generics included. */
export const typeNamed: (name: string) => AnyType = memoize((name) => parseTypeName(name, openClass));

/** Takes an `UntypedMethod` as JSON. */
export const methodNamed = memoize((json) => defineMethod(JSON.parse(json), openClass));
