import { DubboError, toDubboError } from '../shared/errors.ts';
import { NOT_LOADED, provideUntyped } from '../shared/types/untyped.ts';

export interface CallName {
  readonly service: string;
  readonly method: string;
}

/** Puts the call's name before the reason. Java's own exceptions keep their message as it is. */
export const named = ({ service, method }: CallName, error: DubboError): DubboError =>
  error.code === 'remote_exception'
    ? error
    : new DubboError(error.code, `${service}.${method}: ${error.message}`, error);

/**
 * Runs a step of a call that encodes or decodes, and turns its failure into a rejection that names the call.
 * A step that needs the untyped codec where a bundler has split it off runs again once that is loaded.
 */
export function attempt<T>(
  call: CallName,
  code: 'invalid_argument' | 'bad_response',
  step: () => T,
): T | Promise<Awaited<T>> {
  const isReply = code === 'bad_response';
  const reject = (error: DubboError): Promise<never> => Promise.reject(named(call, error));
  try {
    return step();
  } catch (error) {
    if (error !== NOT_LOADED) return reject(toDubboError(error, code, isReply));
    return import('../shared/types/any.ts').then(
      ({ any, typeNamed }) => {
        provideUntyped({ any, typeNamed });
        return attempt(call, code, step) as Awaited<T>;
      },
      (cause: unknown) => reject(new DubboError('unavailable', NOT_LOADED.message, { mayHaveRun: isReply, cause })),
    );
  }
}
