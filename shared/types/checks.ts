// Mistakes in a definition fail where it is made, not at the first call.

import { DubboError, show } from '../errors.ts';
import { check, having } from '../misuse.ts';
import type { AnyType } from './java-type.ts';

const NAME = /^[\p{L}_$][\p{L}\p{N}_$]*(\.[\p{L}_$][\p{L}\p{N}_$]*)*$/u;

export const isJavaName = (text: unknown): boolean => typeof text === 'string' && NAME.test(text);

export const TYPE = having('shape', 'a j type');

export const checkType = <T extends AnyType>(type: T, place: string): T => check(type, TYPE, place);

export function checkName(name: string): string {
  if (isJavaName(name)) return name;
  throw new DubboError('invalid_argument', `${show(name)} is not a Java name`);
}
