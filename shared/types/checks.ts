// Mistakes in a definition fail where it is made, not at the first call.
import { DubboError, show } from '../errors.ts';
import type { AnyType } from './java-type.ts';

const NAME = /^[\p{L}_$][\p{L}\p{N}_$]*(\.[\p{L}_$][\p{L}\p{N}_$]*)*$/u;

export const isJavaName = (text: unknown): boolean => typeof text === 'string' && NAME.test(text);

export function checkType(type: AnyType | undefined, place: string): void {
  if (!type?.shape) throw new DubboError('invalid_argument', `${place}: ${show(type)} is not a j type`);
}

export function checkName(name: string): string {
  if (isJavaName(name)) return name;
  throw new DubboError('invalid_argument', `${show(name)} is not a Java name`);
}

/** For what is left of an object of options. A misspelt `version` must not send calls to another service. */
export function refuseOthers(others: object): void {
  for (const key in others) throw new DubboError('invalid_argument', `unknown option ${show(key)}`);
}
