import type { Request } from '../../../shared/calls/call.ts';
import { DubboError } from '../../../shared/errors.ts';
import { providerFailure } from '../../../shared/wire/failures.ts';
import type { Frame } from '../../../shared/wire/frame.ts';

/** The failure that a response stands for, or nothing if it is a result. */
export function responseFailure(frame: Frame, { method, listeners }: Request): DubboError | undefined {
  const failure = frame.isOversized ? tooLarge(frame) : providerFailure(frame, method.service.name, method.name);
  return failure && listeners ? withCallbackCauses(failure) : failure;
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
