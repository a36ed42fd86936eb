import { checkName } from './checks.ts';
import type { AnyType, WireForm } from './java-type.ts';
import { list, lostCollection, type Sequence, sequence } from './lists.ts';
import { type Boxed, boxed } from './modifiers.ts';
import { HESSIAN, wireForm } from './wire-form.ts';

export const enumSetOf = (elements: AnyType): WireForm =>
  wireForm(`${HESSIAN}EnumSetHandler`, { objects: elements }, (fields) => fields.objects);

/** `javaName` is for a parameter that Java declares as a `SortedSet` or the like. */
export function set<T extends AnyType>(element: T, javaName = 'java.util.Set'): Sequence<Boxed<T>> {
  // Left to itself, Java builds a set that forgets the order.
  const wireName = /^java\.util\.(Hash|LinkedHash)?Set$/.test(checkName(javaName)) ? 'java.util.LinkedHashSet' : '';
  return sequence('set', javaName, boxed(element), () => wireName, [lostCollection, enumSetOf(list(element))]);
}
