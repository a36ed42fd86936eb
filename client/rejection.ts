import { DubboError, toDubboError } from '../shared/errors.ts';
import { formatId, type RequestId } from '../shared/wire/frame.ts';

export interface CallName {
  readonly service: string;
  readonly method: string;
}

/** Puts the call's name before the reason, and its id beside it. Java's own exceptions keep their message as it is. */
export function reject({ service, method }: CallName, error: DubboError, id?: RequestId): Promise<never> {
  if (!error.javaClass) error = new DubboError(error.code, `${service}.${method}: ${error.message}`, error);
  return Promise.reject(Object.assign(error, id?.idLow && { id: formatId(id) }));
}

/** For a call that is refused before it is sent. Its name may be the very thing that is wrong with it. */
export function refuse(call: Partial<CallName> | undefined, thrown: unknown): Promise<never> {
  const error = toDubboError(thrown, 'invalid_argument');
  const isNamed = typeof call?.service === 'string' && typeof call.method === 'string';
  return isNamed ? reject(call as CallName, error) : Promise.reject(error);
}
