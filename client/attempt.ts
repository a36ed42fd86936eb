import { DubboError, type ErrorCode, toDubboError } from '../shared/errors.ts';
import { NOT_LOADED, provideUntyped } from '../shared/types/untyped.ts';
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

/**
 * Runs a step that encodes a call or, once it is `answered`, decodes its reply. A failure becomes a rejection.
 * A step that needs the untyped codec where a bundler has split it off runs again once that is loaded.
 */
export function attempt<T>(call: CallName, step: () => T, answered?: RequestId): T | Promise<Awaited<T>> {
  const fail = (error: unknown, code: ErrorCode): Promise<never> =>
    reject(call, toDubboError(error, code, !!answered), answered);
  try {
    return step();
  } catch (error) {
    if (error !== NOT_LOADED) return fail(error, answered ? 'bad_response' : 'invalid_argument');
    return import('./untyped-chunk.ts').then(
      (codec) => {
        provideUntyped(codec);
        return attempt(call, step, answered) as Awaited<T>;
      },
      (cause: unknown) => fail(cause, 'unavailable'),
    );
  }
}
