import { at, ValueError } from '../errors.ts';
import type { Reader } from '../hessian/reader.ts';
import { checkName } from './checks.ts';
import {
  type AnyType,
  createType,
  type Input,
  type JavaType,
  type Output,
  shapeOf,
  type WireForm,
  writeOther,
} from './java-type.ts';
import { type Boxed, boxed } from './modifiers.ts';
import { readForm } from './wire-form.ts';

export type Sequence<T> = JavaType<Output<T>[] | null, readonly Input<T>[] | ReadonlySet<Input<T>> | null>;

/** What hessian-lite 3 makes of `List.of`, `Set.of` and `Map.of`: an object without the elements. */
export const lostCollection: WireForm = {
  className: 'java.util.CollSer',
  convert() {
    throw new ValueError('the provider lost the elements of a List.of, Set.of or Map.of: it must send a copy');
  },
};

export function sequence<T>(
  kind: 'list' | 'set' | 'array',
  javaName: string | (() => string),
  element: AnyType,
  getWireName: () => string,
  forms = [lostCollection],
): Sequence<T> {
  let wireName: string | undefined;
  let mayHoldItself: boolean | undefined;

  function read(this: AnyType, reader: Reader): Output<T>[] | null {
    if (reader.peek() !== 'list') return readForm(this, reader, forms);
    const values: unknown[] = [];
    reader.enter(read, values);
    const length = reader.listHeader();
    try {
      while (reader.hasElement(values.length, length)) values.push(element.read(reader));
    } catch (error) {
      throw at(`[${values.length}]`, error);
    }
    reader.leave();
    return values as Output<T>[];
  }

  return createType(javaName, { kind, element }, read, function (writer, value) {
    if (!Array.isArray(value) && !(value instanceof Set)) return writeOther(this, writer, value);
    mayHoldItself ??= isContainer(element);
    if (mayHoldItself && writer.reference(value, read)) return;
    const values: unknown[] = Array.isArray(value) ? value : [...value];
    const { length } = values;
    writer.listHeader(length, (wireName ??= getWireName()));
    let i = 0;
    try {
      for (; i < length; i++) element.write(writer, values[i]);
    } catch (error) {
      throw at(`[${i}]`, error);
    }
    writer.leave();
    if (mayHoldItself) writer.forget(value);
  });
}

const isContainer = (type: AnyType): boolean => /any|list|set|array|map|object|open|oneOf/.test(shapeOf(type).kind);

/** `javaName` is for a parameter that Java declares as a `Collection`, a `Deque` or the like. */
export const list = <T extends AnyType>(element: T, javaName = 'java.util.List'): Sequence<Boxed<T>> =>
  // Left to itself, Java fills a queue's place with an ArrayList, which does not fit.
  sequence('list', checkName(javaName), boxed(element), () =>
    /\.(Queue|Deque)$/.test(javaName) ? 'java.util.LinkedList' : '',
  );
