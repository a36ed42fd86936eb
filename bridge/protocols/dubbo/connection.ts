import { DubboError } from '../../../shared/errors.ts';
import { readText, serializationName } from '../../../shared/wire/failures.ts';
import { EVENT, type Frame, HESSIAN2, REQUEST, STATUS_OK, TWO_WAY, writeHeader } from '../../../shared/wire/frame.ts';
import type { Attempt } from '../connection.ts';
import {
  connectionLost,
  LongConnection,
  MAX_BACKLOG,
  notReading,
  requestTooLarge,
  SHUTTING_DOWN,
} from '../long-connection.ts';
import { openSocket, readyEvent } from '../socket.ts';
import { Callbacks } from './callbacks.ts';
import { Channel } from './channel.ts';
import { envelopeOf } from './request-envelope.ts';
import { settle } from './response-outcome.ts';
import { ResultFormat } from './result-format.ts';

/** A peer that keeps the socket this long is believed without an answer to the heartbeat, unless it has failed. */
const SETTLE_TIME = 500;
/** A connection that has been given this many listeners is ended, as nothing else is sure to free them. */
const MAX_REGISTRATIONS = 1000;

/** A provider over `dubbo://`: one TCP socket at a time, with many calls on it. */
export class DubboConnection extends LongConnection {
  #callbacks = new Callbacks();
  #channel: Channel | undefined;
  #format = new ResultFormat(undefined);
  /** Whether the first thing that the peer last sent was a reply to a call, and not to the heartbeat before it. */
  #ignoresHeartbeats = false;
  #hasSpoken = false;

  override get isAvailable(): boolean {
    return super.isAvailable && !this.#format.isUnreadable;
  }

  override hasListener(id: number): boolean {
    return this.#callbacks.table.find(id) !== undefined;
  }

  override close(quietly = false): void {
    if (quietly) this.#callbacks = new Callbacks();
    super.close();
  }

  /** When a provider has said READONLY, listeners are better off registering elsewhere. */
  protected override get isUnused(): boolean {
    return this.options.forListeners ? this.phase === 'draining' || !this.#callbacks.isInUse : super.isUnused;
  }

  protected dial(): void {
    let wasTaken = false;
    const channel = new Channel((onread) => openSocket(this.options, onread), this.options, {
      frame: (frame) => this.#onFrame(frame, channel),
      closed: (cause) => this.#onClosed(cause, wasTaken && !this.#hasSpoken),
    });
    this.#channel = channel;
    this.#hasSpoken = false;
    this.#format = new ResultFormat(this.options.serialization);
    // A provider that is full or shutting down accepts, then closes. Waiting for the answer to a heartbeat keeps
    // calls off such a socket, where their outcome would be unknown.
    channel.probe();
    channel.socket.once(readyEvent(this.options), () => {
      wasTaken = true;
      if (this.failures && !this.#ignoresHeartbeats) return;
      const settling = setTimeout(
        () => channel === this.#channel && this.phase === 'connecting' && this.open(),
        SETTLE_TIME,
      );
      channel.socket.once('close', () => clearTimeout(settling));
      settling.unref();
    });
  }

  protected hangUp(cause: Error, isAbrupt: boolean): void {
    this.#channel?.[isAbrupt ? 'destroy' : 'close'](cause);
  }

  protected refusalOf(attempt: Attempt): DubboError | undefined {
    const envelope = envelopeOf(attempt);
    const size = envelope.head.length + attempt.call.request.args.length + envelope.tail(attempt.call).length;
    return size > attempt.destination.payload ? requestTooLarge(size, attempt.destination.payload) : undefined;
  }

  protected write(attempt: Attempt): void {
    const channel = this.#channel!;
    const { call, destination } = attempt;
    const { args, method, listeners } = call.request;
    const envelope = envelopeOf(attempt);
    const tail = envelope.tail(call);
    const size = envelope.head.length + args.length + tail.length;
    if (size > destination.payload) return attempt.failed(requestTooLarge(size, destination.payload));
    if (call.settled || channel.backlog > MAX_BACKLOG) return attempt.failed(notReading());
    if (!this.#format.admits(attempt, this)) return;
    const { writer } = channel;
    writeHeader(writer, REQUEST | HESSIAN2 | (method.oneWay ? 0 : TWO_WAY), 0, call, size);
    writer.raw(envelope.head);
    channel.write(args);
    writer.raw(tail);
    attempt.sent();
    if (listeners) {
      this.#callbacks.add(listeners);
      // A Node script that listens is not finished.
      this.keepProcessAlive();
    }
    if (method.oneWay) attempt.answered(undefined);
    else this.attempts.add(attempt);
    if (listeners && this.#callbacks.table.size >= MAX_REGISTRATIONS)
      this.drain(`${MAX_REGISTRATIONS} listeners were registered on one connection`);
  }

  #onFrame(frame: Frame, channel: Channel): void {
    const { flags } = frame;
    if (flags & EVENT && flags & REQUEST) return this.#onEvent(readText(frame));
    if (!this.#hasSpoken) {
      this.#hasSpoken = true;
      this.#ignoresHeartbeats = !(flags & EVENT);
      this.heard();
      if (flags & EVENT) this.#format.suspect(serializationName(frame));
      if (this.phase === 'connecting') this.open();
    }
    if (flags & EVENT) return;
    if (flags & REQUEST) return this.#callbacks.deliver(frame, channel);
    if (frame.status === STATUS_OK) this.#format.confirm(frame);
    const attempt = this.attempts.take(frame);
    const listeners = attempt?.call.request.listeners;
    if (listeners) this.#callbacks.settle(listeners, frame.status === STATUS_OK, attempt.destination);
    if (attempt) settle(attempt, frame);
    if (this.phase === 'draining' || listeners) this.closeIfUnused();
  }

  #onEvent(event: string | undefined): void {
    this.heard();
    if (event === 'R') this.drain(SHUTTING_DOWN);
    else if (event === 'W') this.resume();
  }

  #onClosed(cause: Error, wasMute: boolean): void {
    this.#channel = undefined;
    this.ended(cause, wasMute);
    const lost = connectionLost(cause);
    this.attempts.failAll(lost);
    this.#callbacks.table.lose(lost);
  }
}
