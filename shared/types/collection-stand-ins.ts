// Collections that travel as an object, because their class has `writeReplace` or Hessian has a handle for it.
import { ValueError } from '../errors.ts';
import { memoize } from '../memo.ts';
import type { AnyType, FieldTypes, WireForm } from './java-type.ts';
import { sequence } from './sequence.ts';
import { type FormFinder, HESSIAN, wireForm } from './wire-form.ts';

export const ENUM_SET_HANDLER = `${HESSIAN}EnumSetHandler`;

/** What hessian-lite 3 makes of `List.of`, `Set.of` and `Map.of`: an object without the elements. */
const LOST = 'java.util.CollSer';

/** Which kind of collection a class stands for, if any. Guava's may have been moved to another package. */
export function standsFor(className: string): 'list' | 'set' | 'map' | undefined {
  if (className === LOST) return 'list';
  if (className === ENUM_SET_HANDLER) return 'set';
  const name = /\.collect\.Immutable(?!Range)\w*?(List|Set|Map|MapValues)\$(?!Entry)\w*SerializedForm$/.exec(
    className,
  )?.[1];
  return name === 'Map' ? 'map' : name === 'Set' ? 'set' : (name && 'list') || undefined;
}

function standIn(className: string, fields: FieldTypes, contents: (values: never) => unknown): WireForm {
  return wireForm(className, fields, (values) => {
    if (className !== LOST) return contents(values as never);
    throw new ValueError('the provider lost the elements of a List.of, Set.of or Map.of: it must send a copy');
  });
}

/** Each has one field that holds the elements. A view of a map holds the map, whose `side` it is. */
export function sequenceStandIns(element: AnyType, side?: 'keys' | 'values'): FormFinder {
  return memoize((className) => {
    const kind = standsFor(className);
    if (!kind || (kind === 'map' && !side)) return undefined;
    const list = (of?: typeof side): AnyType =>
      sequence('list', 'java.util.List', element, () => '', sequenceStandIns(element, of));
    const all = list();
    const map = list(kind === 'set' ? 'keys' : 'values');
    const fields = side ? { [side]: all } : { elements: all, objects: all, delegate: all, collection: all, map };
    return standIn(className, fields, (values) => Object.values(values)[0] ?? missing(className));
  });
}

type Pairs = readonly (readonly [unknown, unknown])[];

/** Each has the keys beside the values, or another map. */
export function mapStandIns(
  key: AnyType,
  value: AnyType,
  self: () => AnyType,
  build: (pairs: Pairs) => unknown,
): FormFinder {
  const listOf = (element: AnyType): AnyType =>
    sequence('list', 'java.util.List', element, () => '', sequenceStandIns(element));
  return memoize((className) => {
    if (standsFor(className) !== 'map' && className !== LOST) return undefined;
    const fields = { keys: listOf(key), values: listOf(value), delegate: self() };
    return standIn(className, fields, ({ keys, values, delegate }: Record<string, unknown[] | undefined>) => {
      if (keys && keys.length === values?.length) return build(keys.map((name, i) => [name, values[i]]));
      return delegate ?? missing(className);
    });
  });
}

function missing(className: string): never {
  throw new ValueError(`the provider lost the elements in ${className}`);
}
