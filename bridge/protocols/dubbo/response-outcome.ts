import type { Request } from '../../../shared/calls/call.ts';
import { DubboError } from '../../../shared/errors.ts';
import { any } from '../../../shared/types/any.ts';
import { providerFailure, unencodedException } from '../../../shared/wire/failures.ts';
import { Frame } from '../../../shared/wire/frame.ts';
import { buildResult, EXCEPTION } from '../../../shared/wire/response.ts';

/** What a response stands for: a value or an exception in a status 20 frame, or a failure. */
export function outcomeOf(frame: Frame, { method, listeners }: Request): Frame | DubboError {
  if (frame.isOversized) return tooLarge(frame);
  const failure = providerFailure(frame, method.service.name, method.name);
  if (!failure) return frame;
  const thrown = unencodedException(frame);
  if (thrown) return new Frame(buildResult(frame, EXCEPTION, any, thrown));
  return listeners ? withCallbackCauses(failure) : failure;
}

/** Only Dubbo 2.7 says why it could not decode a request. */
const withCallbackCauses = (error: DubboError): DubboError =>
  error.code === 'bad_request' && !error.message.includes('callbacks')
    ? new DubboError(error.code, `${error.message}; or its callbacks limit, 1 by default, was reached`, error)
    : error;

const tooLarge = ({ bodyLength }: Frame): DubboError =>
  new DubboError('payload_too_large', `the result has ${bodyLength} bytes, which is above the payload limit`, {
    mayHaveRun: true,
  });
