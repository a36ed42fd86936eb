import type { Call } from '../../shared/calls/call.ts';
import { DubboError } from '../../shared/errors.ts';
import { providerFailure } from '../../shared/wire/failures.ts';
import type { Frame } from '../../shared/wire/frame.ts';
import type { Connection } from './connection.ts';
import type { Exchange } from './exchanges.ts';
import type { MethodPlan } from './plan.ts';
import type { Replica } from './replica.ts';

export interface Chooser {
  /** A provider for the call, other than those at the addresses in `tried`. */
  choose(call: Call, tried: readonly string[]): Replica | undefined;
  connectionTo(replica: Replica, call: Call): Connection;
}

const NOBODY: readonly string[] = [];
const NOTHING = new Uint8Array(0);

/** Takes one call from provider to provider until one answers it or it may not be repeated. */
export class Delivery implements Exchange {
  readonly call: Call;
  plan: MethodPlan;
  tail: Uint8Array = NOTHING;
  readonly #chooser: Chooser;
  #replica: Replica;
  #tried = NOBODY;
  #retriesLeft: number;
  /** The failure to report if no attempt succeeds, and where it happened. */
  #failure: DubboError | undefined;
  #failedAt: string | undefined;

  constructor(call: Call, first: Replica, chooser: Chooser) {
    this.call = call;
    this.#chooser = chooser;
    this.#replica = first;
    this.plan = first.plan(call.request.method);
    this.#retriesLeft = this.plan.retries;
  }

  send(): void {
    const { call, plan } = this;
    const { args, attachments } = call.request;
    this.#replica.active++;
    call.provider = this.#replica.address;
    this.tail = plan.tail(attachments, call.timeout);
    const size = plan.head.length + args.length + this.tail.length;
    if (size > plan.payload) {
      return this.failed(
        new DubboError('payload_too_large', `the request has ${size} bytes, and the limit is ${plan.payload}`),
      );
    }
    let connection: Connection;
    try {
      connection = this.#chooser.connectionTo(this.#replica, call);
    } catch (error) {
      return this.failed(error as DubboError);
    }
    connection.send(this);
  }

  answered(frame: Frame | undefined): void {
    const { method, listeners } = this.call.request;
    const failure =
      frame && (frame.isOversized ? tooLarge(frame) : providerFailure(frame, method.service.name, method.name));
    if (failure) return this.failed(listeners ? withCallbackCauses(failure) : failure);
    this.#replica.active--;
    this.call.succeed(frame);
  }

  failed(error: DubboError): void {
    const { call } = this;
    this.#replica.active--;
    if (call.settled) return;
    // Of several failures, the one to report is that of an attempt which may have run, or else which got furthest.
    const earlier = this.#failure;
    const failure =
      earlier && !error.mayHaveRun && (earlier.mayHaveRun || error.code === 'unavailable') ? earlier : error;
    this.#failure = failure;
    if (failure === error) this.#failedAt = call.provider;
    call.provider = this.#failedAt;
    call.mayHaveRun = failure.mayHaveRun;
    this.#tried = [...this.#tried, this.#replica.address];

    // Passing over a provider that is down or leaving uses up no retry.
    const isSafe = !error.mayHaveRun || (call.request.method.idempotent && error.code !== 'payload_too_large');
    const mayRepeat = isSafe && (error.code === 'unavailable' || this.#retriesLeft-- > 0);
    const next = mayRepeat && call.deadline > performance.now() && this.#chooser.choose(call, this.#tried);
    if (!next) return call.failWith(failure);
    this.#replica = next;
    this.plan = next.plan(call.request.method);
    this.send();
  }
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
