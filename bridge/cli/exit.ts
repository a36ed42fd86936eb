import { DubboError, type ErrorCode, messageOf } from '../../shared/errors.ts';
import { redactSecrets } from '../logger.ts';
import { printable } from './terminal.ts';

const FAILED = 1;
export const USAGE = 2;
const UNREACHABLE = 3;
const REFUSED = 4;
const THREW = 5;
const UNKNOWN_OUTCOME = 6;

const exitCodes: Record<ErrorCode, number> = {
  invalid_argument: USAGE,
  no_provider: UNREACHABLE,
  unavailable: UNREACHABLE,
  overloaded: UNREACHABLE,
  unauthenticated: REFUSED,
  forbidden: REFUSED,
  not_found: REFUSED,
  bad_request: REFUSED,
  payload_too_large: REFUSED,
  remote_exception: THREW,
  timeout: UNKNOWN_OUTCOME,
  connection_lost: UNKNOWN_OUTCOME,
  bad_response: FAILED,
  provider_error: FAILED,
  cancelled: FAILED,
  closed: FAILED,
};

export const usageError = (message: string): DubboError => new DubboError('invalid_argument', message);

/** Ends the process with one line, never a stack trace. */
export function fail(error: unknown): never {
  process.stderr.write(`error: ${printable(redactSecrets(messageOf(error)))}\n`);
  process.exit(error instanceof DubboError ? exitCodes[error.code] : FAILED);
}
