import { DubboError, show } from '../errors.ts';
import { checkType, refuseOthers } from './checks.ts';
import type { AnyType, Input, Output } from './java-type.ts';

export interface MethodOptions {
  /** The method's name in Java, where the key differs from it: each overload needs a key of its own. */
  name?: string | undefined;
  /** Running it twice does no harm, so a call whose outcome is unknown may be repeated on another provider. */
  idempotent?: boolean | undefined;
  /** The call resolves once it is sent. Nothing comes back, not even a failure. */
  oneWay?: boolean | undefined;
  timeout?: number | undefined;
  /** For consoles and help texts; they play no part in a call. */
  parameterNames?: readonly string[] | undefined;
}

export interface MethodDefinition<P extends readonly AnyType[] = readonly AnyType[], R extends AnyType = AnyType>
  extends MethodOptions {
  readonly parameters: P;
  readonly result: R;
}

export type Methods = Readonly<Record<string, MethodDefinition>>;

export type Inputs<P extends readonly AnyType[]> = { -readonly [K in keyof P]: Input<P[K]> };
export type Outputs<P extends readonly AnyType[]> = { -readonly [K in keyof P]: Output<P[K]> };

export function method<const P extends readonly AnyType[], R extends AnyType>(
  parameters: P,
  result: R,
  { name, idempotent, oneWay, timeout, parameterNames, ...others }: MethodOptions = {},
): MethodDefinition<P, R> {
  for (const type of [...parameters, result]) checkType(type, 'j.method');
  refuseOthers(others);
  checkTimeout(timeout);
  return { name, idempotent, oneWay, timeout, parameterNames, parameters, result };
}

/** The longest delay that timers take. */
export const MAX_TIMEOUT = 2 ** 31 - 1;

export function checkTimeout(timeout: unknown): void {
  if (timeout === undefined || (typeof timeout === 'number' && timeout > 0 && timeout <= MAX_TIMEOUT)) return;
  throw new DubboError('invalid_argument', `${show(timeout)} is not a timeout in milliseconds`);
}
