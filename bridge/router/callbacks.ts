import { IncomingCall } from '../../shared/calls/dispatch.ts';
import type { ListenerTable } from '../../shared/calls/listeners.ts';
import { DubboError, messageOf } from '../../shared/errors.ts';
import { serializationName, USE_HESSIAN2 } from '../../shared/wire/failures.ts';
import { type Frame, HEADER_LENGTH, HESSIAN2, SERIALIZATION, TWO_WAY } from '../../shared/wire/frame.ts';
import { buildError } from '../../shared/wire/response.ts';
import type { Channel } from '../channel.ts';

export const INSTANCE_ATTACHMENT = 'callback.service.instid';

/** Hands a provider's request to the listener that it names. Java waits for an answer, so a failure gets one too. */
export function deliverCallback(frame: Frame, listeners: ListenerTable, channel: Channel): void {
  const refuse = (reason: string): void => channel.write(buildError(frame, 70, reason));
  const reply = (response: Uint8Array): void =>
    response.length - HEADER_LENGTH > channel.splitter.payload
      ? refuse('the reply is above the payload limit')
      : channel.write(response);
  try {
    if ((frame.flags & SERIALIZATION) !== HESSIAN2) {
      const error = new DubboError(
        'bad_response',
        `the provider calls back in ${serializationName(frame)}; ${USE_HESSIAN2}`,
      );
      listeners.lose(error);
      throw error;
    }
    const listener = listeners.find(Number(new IncomingCall(frame).attachments[INSTANCE_ATTACHMENT]));
    if (!listener) throw new Error('the listener is gone');
    listener.serve(frame, reply);
  } catch (error) {
    if (frame.flags & TWO_WAY) refuse(messageOf(error));
  }
}
