import { DubboError } from '../../../shared/errors.ts';
import { backOff, keepAlive, type Timer } from '../../../shared/timers.ts';
import { readText } from '../../../shared/wire/failures.ts';
import { EVENT, type Frame, HESSIAN2, REQUEST, STATUS_OK, TWO_WAY, writeHeader } from '../../../shared/wire/frame.ts';
import type { Attempt, Connection, ConnectionOptions, Phase } from '../connection.ts';
import { Callbacks } from './callbacks.ts';
import { Channel } from './channel.ts';
import { PendingAttempts } from './pending-attempts.ts';
import { envelopeOf } from './request-envelope.ts';
import { outcomeOf } from './response-outcome.ts';

/** Dubbo's `connect.timeout`. */
const CONNECT_TIMEOUT = 3000;
/** A peer that keeps the socket this long is believed without an answer to the heartbeat, unless it has failed. */
const SETTLE_TIME = 500;
/** However long the back-off has grown, a waiting call gets an attempt this often. */
const RETRY_FOR_A_CALL = 500;
/** A provider that leaves this much unread is not given more. */
const MAX_BACKLOG = 64 * 1024 * 1024;
/** A connection that has been given this many listeners is ended, as nothing else is sure to free them. */
const MAX_REGISTRATIONS = 1000;

const NOT_NEEDED = 'the connection is no longer needed';

/** A provider over `dubbo://`: one TCP socket at a time, with many calls on it. */
export class DubboConnection implements Connection {
  readonly options: ConnectionOptions;
  phase: Phase = 'idle';
  /** Dials that have failed since it last held. */
  #failures = 0;
  readonly #pending: PendingAttempts;
  #callbacks = new Callbacks();
  #waiting: Attempt[] = [];
  #channel: Channel | undefined;
  /** The next attempt, the end of this one, or the sweep of an open connection. */
  #timer: Timer | undefined;
  #dialledAt = -Infinity;
  #released = false;
  #endingBecause = NOT_NEEDED;
  /** Whether the first thing that the peer last sent was a reply to a call, and not to the heartbeat before it. */
  #ignoresHeartbeats = false;
  #hasSpoken = false;

  constructor(options: ConnectionOptions) {
    this.options = options;
    this.#pending = new PendingAttempts(options.abandonedFor);
  }

  get isAvailable(): boolean {
    return this.phase === 'open' || (this.#failures === 0 && (this.phase === 'idle' || this.phase === 'connecting'));
  }

  get pending(): number {
    return this.#pending.size + this.#waiting.length;
  }

  hasListener(id: number): boolean {
    return this.#callbacks.table.find(id) !== undefined;
  }

  start(): void {
    if (this.phase === 'idle') this.#dial();
  }

  send(attempt: Attempt): void {
    const envelope = envelopeOf(attempt);
    const tail = envelope.tail(attempt.call);
    const size = envelope.head.length + attempt.call.request.args.length + tail.length;
    const { payload } = attempt.destination;
    if (size > payload) {
      if (this.phase === 'idle' && this.options.forListeners) this.close();
      return attempt.failed(
        new DubboError('payload_too_large', `the request has ${size} bytes, and the limit is ${payload}`),
      );
    }
    if (this.phase === 'open') return this.#write(attempt, envelope.head, tail);
    if (this.phase === 'draining' || this.phase === 'closed') {
      return attempt.failed(new DubboError('unavailable', this.#endingBecause));
    }
    if (this.#waiting.push(attempt) === 1 && this.phase === 'down') {
      this.#after(this.#dialledAt + Math.min(backOff(this.#failures), RETRY_FOR_A_CALL) - performance.now(), () =>
        this.#dial(),
      );
    }
    this.start();
  }

  release(): void {
    this.#released = true;
    if (this.phase === 'open' || this.phase === 'draining') this.#drain(NOT_NEEDED);
    else this.close();
  }

  close(quietly = false): void {
    this.#released = true;
    if (quietly) this.#callbacks = new Callbacks();
    const cause = new Error(NOT_NEEDED);
    if (this.#channel) this.#channel.close(cause);
    else if (this.phase !== 'closed') this.#onClosed(cause);
  }

  #dial(): void {
    const channel = new Channel(this.options, this.options, {
      frame: (frame) => this.#onFrame(frame, channel),
      closed: (cause) => this.#onClosed(cause),
    });
    const socket = channel.socket.unref();
    this.#channel = channel;
    this.#dialledAt = performance.now();
    this.#hasSpoken = false;
    this.#after(CONNECT_TIMEOUT, () => channel.destroy(new Error('no answer')));
    // A provider that is full or shutting down accepts, then closes. Waiting for the answer to a heartbeat keeps
    // calls off such a socket, where their outcome would be unknown.
    channel.probe();
    if (!this.#failures || this.#ignoresHeartbeats) {
      socket.once('connect', () => channel === this.#channel && this.#after(SETTLE_TIME, () => this.#open()));
    }
    this.#enter('connecting');
  }

  #open(phase: 'open' | 'draining' = 'open'): void {
    clearTimeout(this.#timer);
    this.#timer = setInterval(() => this.#sweep(), 1000).unref();
    this.#enter(phase);
    for (const attempt of this.#waiting.splice(0)) this.send(attempt);
  }

  #write(attempt: Attempt, head: Uint8Array, tail: Uint8Array): void {
    const channel = this.#channel!;
    const { call } = attempt;
    const { args, method, listeners } = call.request;
    if (call.settled || channel.backlog > MAX_BACKLOG) {
      return attempt.failed(new DubboError('overloaded', 'the provider is not reading its requests'));
    }
    const { writer } = channel;
    writeHeader(
      writer,
      REQUEST | HESSIAN2 | (method.oneWay ? 0 : TWO_WAY),
      0,
      call,
      head.length + args.length + tail.length,
    );
    writer.raw(head);
    channel.write(args);
    writer.raw(tail);
    attempt.sent();
    if (listeners) {
      this.#callbacks.add(listeners);
      // A Node script that listens is not finished.
      keepAlive(this.#timer, true);
    }
    if (method.oneWay) attempt.answered(undefined);
    else this.#pending.add(attempt);
    if (listeners && this.#callbacks.table.size >= MAX_REGISTRATIONS)
      this.#drain(`${MAX_REGISTRATIONS} listeners were registered on one connection`);
  }

  #onFrame(frame: Frame, channel: Channel): void {
    const { flags } = frame;
    if (flags & EVENT && flags & REQUEST) return this.#onEvent(readText(frame));
    if (!this.#hasSpoken) {
      this.#hasSpoken = true;
      this.#ignoresHeartbeats = !(flags & EVENT);
      if (this.phase === 'connecting') this.#open();
    }
    if (flags & EVENT) return;
    if (flags & REQUEST) return this.#callbacks.deliver(frame, channel);
    const attempt = this.#pending.take(frame);
    const listeners = attempt?.call.request.listeners;
    if (attempt) {
      if (listeners) this.#callbacks.settle(listeners, frame.status === STATUS_OK, attempt.destination);
      const outcome = outcomeOf(frame, attempt.call.request);
      if (outcome instanceof DubboError) attempt.failed(outcome);
      else attempt.answered(outcome);
    }
    if (this.phase === 'draining' || listeners) this.#closeIfUnused();
  }

  #onEvent(event: string | undefined): void {
    if (event === 'R') this.#drain('the provider is shutting down');
    else if (event === 'W' && this.phase === 'draining' && !this.#released) this.#enter('open');
  }

  #drain(reason: string): void {
    this.#endingBecause = reason;
    if (this.phase === 'connecting') this.#open('draining');
    else this.#enter('draining');
    this.#closeIfUnused();
  }

  #sweep(): void {
    // Only now is it a success: one that breaks as soon as it is made must go on backing off.
    this.#failures = 0;
    this.#pending.expire();
    this.#closeIfUnused();
  }

  /**
   * A provider that has said READONLY may stay up, and would not say it again on a new socket. So its socket is kept,
   * as in Java, until it says that it is writable or closes it. Listeners are better off registering elsewhere.
   */
  #closeIfUnused(): void {
    const isUnused = this.options.forListeners ? this.phase === 'draining' || !this.#callbacks.isInUse : this.#released;
    if (isUnused && !this.#pending.isAwaited) this.#channel?.close(new Error(this.#endingBecause));
  }

  #onClosed(cause: Error & { code?: string }): void {
    clearTimeout(this.#timer);
    this.#channel = undefined;
    const isFinal = this.#released || this.options.forListeners;
    if (!isFinal) this.#after(backOff(this.#failures), () => this.#dial());
    this.#failures++;
    this.#enter(isFinal ? 'closed' : 'down', cause);

    // Node's messages hold the address, which is for the log; its codes do not.
    const reason = cause instanceof DubboError ? cause.message : (cause.code ?? cause.message);
    const lost = new DubboError('connection_lost', `the connection to the provider was lost (${reason})`, {
      mayHaveRun: true,
      cause,
    });
    const waiting = this.#waiting.splice(0);
    this.#pending.failAll(lost);
    this.#callbacks.table.lose(lost);
    const unreachable = new DubboError('unavailable', `the provider cannot be reached (${reason})`, { cause });
    for (const attempt of waiting) attempt.failed(unreachable);
  }

  #enter(phase: Phase, cause?: Error): void {
    if (phase === this.phase) return;
    this.phase = phase;
    this.options.onPhase(this, cause);
  }

  #after(delay: number, action: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, Math.max(delay, 0)).unref();
  }
}
