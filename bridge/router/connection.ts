import { DubboError } from '../../shared/errors.ts';
import { backOff, keepAlive, type Timer } from '../../shared/timers.ts';
import { readText } from '../../shared/wire/failures.ts';
import { EVENT, type Frame, HESSIAN2, REQUEST, STATUS_OK, TWO_WAY, writeHeader } from '../../shared/wire/frame.ts';
import { Channel } from '../channel.ts';
import { Callbacks } from './callbacks.ts';
import { type Exchange, PendingExchanges } from './exchanges.ts';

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

export type Phase = 'idle' | 'connecting' | 'open' | 'draining' | 'down' | 'closed';

export interface ConnectionOptions {
  readonly host: string;
  readonly port: number;
  readonly payload: number;
  readonly heartbeat: number;
  readonly abandonedFor: number;
  /** A connection for listeners is not made again: Java forgets them with it. */
  readonly forListeners: boolean;
  readonly onPhase: (connection: Connection, cause?: Error) => void;
}

/** The long connection to one provider. It has one socket at most, and makes a lost one again for ever. */
export class Connection {
  readonly options: ConnectionOptions;
  phase: Phase = 'idle';
  /** Attempts that have failed since it last held. */
  failures = 0;
  readonly #pending: PendingExchanges;
  #callbacks = new Callbacks();
  #waiting: Exchange[] = [];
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
    this.#pending = new PendingExchanges(options.abandonedFor);
  }

  /** Open, or not known to be otherwise. */
  get isAvailable(): boolean {
    return this.phase === 'open' || (this.failures === 0 && (this.phase === 'idle' || this.phase === 'connecting'));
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

  send(exchange: Exchange): void {
    if (this.phase === 'open') return this.#write(exchange, this.#channel!);
    if (this.phase === 'draining' || this.phase === 'closed') {
      return exchange.failed(new DubboError('unavailable', this.#endingBecause));
    }
    exchange.call.waitingFor = 'a connection to the provider';
    if (this.#waiting.push(exchange) === 1 && this.phase === 'down') {
      this.#after(this.#dialledAt + Math.min(backOff(this.failures), RETRY_FOR_A_CALL) - performance.now(), () =>
        this.#dial(),
      );
    }
    this.start();
  }

  /** Closes it for good once its calls have finished. */
  release(): void {
    this.#released = true;
    if (this.phase === 'open' || this.phase === 'draining') this.#drain(NOT_NEEDED);
    else this.close();
  }

  /** `quietly` is for when nobody is left to register its listeners again. */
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
    if (!this.failures || this.#ignoresHeartbeats) {
      socket.once('connect', () => channel === this.#channel && this.#after(SETTLE_TIME, () => this.#open()));
    }
    this.#enter('connecting');
  }

  #open(): void {
    clearTimeout(this.#timer);
    this.#timer = setInterval(() => this.#sweep(), 1000).unref();
    this.#enter('open');
    for (const exchange of this.#waiting.splice(0)) this.send(exchange);
  }

  #write(exchange: Exchange, channel: Channel): void {
    const { call, plan, tail } = exchange;
    const { head } = plan;
    const { args, method, listeners } = call.request;
    if (call.settled || channel.backlog > MAX_BACKLOG) {
      return exchange.failed(new DubboError('overloaded', 'the provider is not reading its requests'));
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
    call.mayHaveRun = true;
    if (listeners) {
      this.#callbacks.add(listeners);
      // A Node script that listens is not finished.
      keepAlive(this.#timer, true);
    }
    if (method.oneWay) exchange.answered(undefined);
    else this.#pending.add(exchange);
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
    const exchange = this.#pending.take(frame);
    const listeners = exchange?.call.request.listeners;
    if (listeners) this.#callbacks.settle(listeners, frame.status === STATUS_OK, exchange.plan);
    exchange?.answered(frame);
    if (this.phase === 'draining' || listeners) this.#closeIfUnused();
  }

  #onEvent(event: string | undefined): void {
    if (event === 'R') this.#drain('the provider is shutting down');
    else if (event === 'W' && this.phase === 'draining' && !this.#released) this.#enter('open');
  }

  #drain(reason: string): void {
    this.#endingBecause = reason;
    this.#enter('draining');
    this.#closeIfUnused();
  }

  #sweep(): void {
    // Only now is it a success: one that breaks as soon as it is made must go on backing off.
    this.failures = 0;
    this.#pending.expire();
    this.#closeIfUnused();
  }

  /** A provider that is shutting down waits for its consumers to leave. */
  #closeIfUnused(): void {
    const isUnused = this.phase === 'draining' || (this.options.forListeners && !this.#callbacks.isInUse);
    if (isUnused && !this.#pending.isAwaited) this.#channel?.close(new Error(this.#endingBecause));
  }

  #onClosed(cause: Error & { code?: string }): void {
    clearTimeout(this.#timer);
    this.#channel = undefined;
    const isFinal = this.#released || this.options.forListeners;
    if (!isFinal) this.#after(backOff(this.failures), () => this.#dial());
    this.failures++;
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
    for (const exchange of waiting) exchange.failed(unreachable);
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
