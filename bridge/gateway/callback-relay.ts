import { INSTANCE_ATTACHMENT } from '../../shared/calls/callers.ts';
import { findMethod } from '../../shared/calls/dispatch.ts';
import type { Listener } from '../../shared/calls/listeners.ts';
import { at, DubboError, toDubboError, ValueError } from '../../shared/errors.ts';
import { Reader } from '../../shared/hessian/reader.ts';
import { skipValue } from '../../shared/hessian/skip.ts';
import { any } from '../../shared/types/any.ts';
import { type AnyType, shapeOf } from '../../shared/types/java-type.ts';
import type { Methods } from '../../shared/types/methods.ts';
import { isThrowable } from '../../shared/types/throwable.ts';
import { readText } from '../../shared/wire/failures.ts';
import * as wire from '../../shared/wire/frame.ts';
import { readHead, skipArguments, writeAttachments } from '../../shared/wire/request.ts';
import { buildError, buildResult, EXCEPTION, NOTHING, VALUE } from '../../shared/wire/response.ts';
import type { Caller } from './caller.ts';
import type { Signature } from './inspect/signatures.ts';
import { WalkReader } from './inspect/walk/walk-reader.ts';
import type { Walker } from './inspect/walk/walker.ts';
import { publicMessage } from './report-failure.ts';
import type { GatewayContext } from './shared-by-sockets.ts';

/** Java gives up on a callback after its own timeout, a second by default. */
const FORGET_AFTER = 60_000;
const MAX_UNANSWERED = 1000;
/** Java may never let go of a listener, and then each time that it was passed is kept for as long as its socket. */
const MAX_REGISTRATIONS = 10_000;
const MAX_MESSAGE = 1000;
/** Those that Java can build from a message alone, and that run no code of an application's. */
const PLAIN_EXCEPTION = /^java\.lang\.(Runtime|IllegalArgument|IllegalState|UnsupportedOperation)Exception$/;

interface Unanswered {
  readonly providerId: wire.RequestId;
  readonly listener: number;
  readonly result: Walker;
  readonly reply: (response: Uint8Array) => void;
  readonly since: number;
}

/**
 * Passes a provider's callbacks to one socket, and its replies back. A provider matches a response by id alone, against
 * all its own calls, so a client never sees or chooses that id, and can answer only what it was asked.
 */
export class CallbackRelay {
  readonly #context: GatewayContext;
  readonly #caller: Caller;
  readonly #unanswered = new Map<number, Unanswered>();
  #registrations = 0;
  #counter = 0;

  constructor(context: GatewayContext, caller: Caller) {
    this.#context = context;
    this.#caller = caller;
  }

  listener(signature: Signature, parameter: number, id: number): Listener {
    const type = signature.parameters[parameter]?.type;
    const shape = type && shapeOf(type);
    if (shape?.kind !== 'callback' && (signature.definition || shape?.kind !== 'open')) {
      throw new DubboError('bad_request', `args[${parameter}] is not a callback`);
    }
    if (++this.#registrations > MAX_REGISTRATIONS) {
      this.#caller.askToMove();
      throw new DubboError('overloaded', `the socket has passed ${MAX_REGISTRATIONS} listeners; open another`);
    }
    const methods = shape.kind === 'callback' ? (shape.methods as Methods) : {};
    return {
      id,
      parameter,
      owner: this,
      serve: (request, reply) => this.#forward(request, id, methods, signature, reply),
      lost: (error) =>
        this.#caller.say({
          type: 'lost',
          listener: id,
          code: error.code,
          message: publicMessage(error, this.#context),
        }),
    };
  }

  onResponse(frame: wire.Frame): boolean {
    const asked = this.#unanswered.get(frame.idLow);
    if (!asked || asked.listener !== (frame.idHigh | 0)) return false;
    this.#unanswered.delete(frame.idLow);
    try {
      asked.reply(this.#checked(frame, asked));
    } catch (error) {
      const { message } = toDubboError(at('result', error), 'bad_response');
      this.#caller.warn(`a listener's reply was dropped: ${message}`);
      asked.reply(buildError(asked.providerId, 70, message));
    }
    return true;
  }

  sweep(): void {
    const cutOff = performance.now() - FORGET_AFTER;
    for (const [key, { since }] of this.#unanswered) if (since < cutOff) this.#unanswered.delete(key);
  }

  /** Java forgets the listeners when their connections close. */
  close(): void {
    for (const { reply, providerId } of this.#unanswered.values())
      reply(buildError(providerId, 70, 'the listener is gone'));
    this.#unanswered.clear();
    this.#context.router.pool.closeOwned(this);
  }

  /** The provider's attachments hold its token, so the client gets others. */
  #forward(
    request: wire.Frame,
    listener: number,
    methods: Methods,
    { walkers }: Signature,
    reply: Unanswered['reply'],
  ): void {
    const problem = this.#caller.identityProblem;
    if (problem) throw new Error(problem);
    if (this.#unanswered.size >= MAX_UNANSWERED) throw new Error('the listener does not answer');
    const reader = new Reader(request.bytes, wire.HEADER_LENGTH);
    const head = readHead(reader);
    skipArguments(reader, head.descriptor);
    const id = { idHigh: listener, idLow: (this.#counter = (this.#counter + 1) >>> 0) };
    const twoWay = request.flags & wire.TWO_WAY;
    if (twoWay) {
      const resultType: AnyType = findMethod(methods, head.method, head.descriptor)?.[1].result ?? any;
      const providerId = { idHigh: request.idHigh, idLow: request.idLow };
      this.#unanswered.set(id.idLow, {
        providerId,
        listener,
        result: walkers.of(resultType, 'parameter'),
        reply,
        since: performance.now(),
      });
    }
    this.#caller.write(
      wire.buildFrame(wire.REQUEST | twoWay, 0, id, (writer) => {
        writer.raw(request.bytes.subarray(wire.HEADER_LENGTH, reader.position));
        writeAttachments(writer, { path: head.service, [INSTANCE_ATTACHMENT]: `${listener}` });
      }),
    );
  }

  /** A reply is as little trusted as a request: a value is walked, and an exception is written afresh. */
  #checked(frame: wire.Frame, { providerId, result }: Unanswered): Uint8Array {
    if (frame.isOversized || (frame.flags & wire.SERIALIZATION) !== wire.HESSIAN2)
      throw new ValueError('too large, or not hessian2');
    if (frame.status !== wire.STATUS_OK)
      return buildError(providerId, 70, readText(frame)?.slice(0, MAX_MESSAGE) ?? 'the listener failed');
    const reader = new WalkReader(frame.bytes, wire.HEADER_LENGTH, this.#context.options.limits);
    const outcome = reader.int() % 3;
    if (outcome === EXCEPTION) return buildResult(providerId, EXCEPTION, any, plainException(reader));
    const start = reader.position;
    if (outcome === VALUE) result.read(reader);
    return wire.buildFrame(0, wire.STATUS_OK, providerId, (writer) => {
      writer.int(outcome === VALUE ? VALUE : NOTHING);
      writer.raw(frame.bytes.subarray(start, reader.position));
    });
  }
}

/** Keeps the class and the message of what a listener threw. The rest is stepped over, since references could make it huge. */
function plainException(reader: Reader): DubboError {
  const definition = reader.peek() === 'object' && reader.enter(skipValue, null) && reader.objectHeader();
  if (!definition || !isThrowable(definition)) throw new ValueError('what was thrown is no Throwable');
  let message = '';
  for (const field of definition.fields) {
    if (field === 'detailMessage' && reader.peek() === 'string') message = reader.string();
    else skipValue(reader);
  }
  const { name } = definition;
  if (PLAIN_EXCEPTION.test(name))
    return new DubboError('remote_exception', message.slice(0, MAX_MESSAGE), { javaClass: name });
  return new DubboError('remote_exception', `${name}: ${message}`.slice(0, MAX_MESSAGE));
}
