import { DubboError } from '../../shared/errors.ts';
import { backOff, keepAlive, type Timer } from '../../shared/timers.ts';
import type { Attempt, Connection, ConnectionOptions, Phase } from './connection.ts';
import { diagnose } from './diagnosis.ts';
import { PendingAttempts } from './pending-attempts.ts';
import { tlsCause } from './tls.ts';

/** Dubbo's `connect.timeout`. */
const CONNECT_TIMEOUT = 3000;
/** However long the back-off has grown, a waiting call gets an attempt this often. */
const RETRY_FOR_A_CALL = 500;
const BETWEEN_DIAGNOSES = 10_000;
/** A provider that leaves this much unread is not given more. */
export const MAX_BACKLOG = 64 * 1024 * 1024;

export const NOT_NEEDED = 'the connection is no longer needed';
export const SHUTTING_DOWN = 'the provider is shutting down';

export const notReading = (): DubboError => new DubboError('overloaded', 'the provider is not reading its requests');

export const requestTooLarge = (size: number, limit: number): DubboError =>
  new DubboError('payload_too_large', `the request has ${size} bytes, and the limit is ${limit}`);

export const resultTooLarge = (size: number): DubboError =>
  new DubboError('payload_too_large', `the result has ${size} bytes, which is above the payload limit`, {
    mayHaveRun: true,
  });

/** Node's messages hold the address, which is for the log; its codes do not. */
const reasonOf = (cause: NodeJS.ErrnoException): string =>
  cause instanceof DubboError ? cause.message : (tlsCause(cause) ?? cause.code ?? cause.message);

export const connectionLost = (cause: Error): DubboError =>
  new DubboError('connection_lost', `the connection to the provider was lost (${reasonOf(cause)})`, {
    mayHaveRun: true,
    cause,
  });

/** What every protocol's connection does: it dials, holds calls until it is open, drains, and dials again. */
export abstract class LongConnection implements Connection {
  readonly options: ConnectionOptions;
  phase: Phase = 'idle';
  protected readonly attempts: PendingAttempts;
  /** Dials that have failed since it last held. */
  protected failures = 0;
  protected isReleased = false;
  #waiting: Attempt[] = [];
  /** The next attempt, the end of this one, or the sweep of an open connection. */
  #timer: Timer | undefined;
  #dialledAt = -Infinity;
  #hasSocket = false;
  #hasEverSpoken = false;
  #diagnosis: { readonly at: number; readonly verdict: Promise<string | undefined> } | undefined;
  #endingBecause = NOT_NEEDED;

  constructor(options: ConnectionOptions) {
    this.options = options;
    this.attempts = new PendingAttempts(options.abandonedFor);
  }

  /** Opens a socket. Then call `open` once the peer has answered, and `ended` when the socket has. */
  protected abstract dial(): void;
  /** Sends a call on the open socket. */
  protected abstract write(attempt: Attempt): void;
  /** Why this call cannot go, where that shows with no socket. `write` must not need it to have been asked. */
  protected abstract refusalOf(attempt: Attempt): DubboError | undefined;
  /** Ends the socket, and calls `ended` at once. Unless it `isAbrupt`, what was written is sent first. */
  protected abstract hangUp(cause: Error, isAbrupt: boolean): void;

  get isAvailable(): boolean {
    return this.phase === 'open' || (this.failures === 0 && (this.phase === 'idle' || this.phase === 'connecting'));
  }

  get pending(): number {
    return this.attempts.size + this.#waiting.length;
  }

  hasListener(_id: number): boolean {
    return false;
  }

  start(): void {
    if (this.phase === 'idle') this.#dial();
  }

  send(attempt: Attempt): void {
    if (this.phase === 'open') return this.write(attempt);
    const refusal = this.refusalOf(attempt);
    if (refusal && this.phase === 'idle' && this.options.forListeners) this.close();
    if (refusal || this.phase === 'draining' || this.phase === 'closed')
      return attempt.failed(refusal ?? new DubboError('unavailable', this.#endingBecause));
    if (this.#waiting.push(attempt) === 1 && this.phase === 'down')
      this.#dialIn(this.#dialledAt + Math.min(backOff(this.failures), RETRY_FOR_A_CALL) - performance.now());
    this.start();
  }

  release(): void {
    this.isReleased = true;
    if (this.phase === 'open' || this.phase === 'draining') this.drain(NOT_NEEDED);
    else this.close();
  }

  close(_quietly?: boolean): void {
    this.isReleased = true;
    const cause = new Error(NOT_NEEDED);
    if (this.#hasSocket) this.hangUp(cause, false);
    else if (this.phase !== 'closed') this.ended(cause);
  }

  /** The peer has answered in this protocol. */
  protected heard(): void {
    this.#hasEverSpoken = true;
  }

  protected open(phase: 'open' | 'draining' = 'open'): void {
    clearTimeout(this.#timer);
    this.#timer = setInterval(() => this.#sweep(), 1000).unref();
    this.#enter(phase);
    for (const attempt of this.#waiting.splice(0)) this.send(attempt);
  }

  protected drain(reason: string): void {
    this.#endingBecause = reason;
    if (this.phase === 'connecting') this.open('draining');
    else this.#enter('draining');
    this.closeIfUnused();
  }

  protected resume(): void {
    if (this.phase === 'draining' && !this.isReleased) this.#enter('open');
  }

  /**
   * A provider that has said READONLY may stay up, and would not say it again on a new socket. So its socket is kept,
   * as in Java, until it says that it is writable or closes it.
   */
  protected get isUnused(): boolean {
    return this.isReleased;
  }

  protected closeIfUnused(): void {
    if (this.#hasSocket && this.isUnused && !this.attempts.isAwaited)
      this.hangUp(new Error(this.#endingBecause), false);
  }

  /** For as long as this socket lasts. */
  protected keepProcessAlive(): void {
    keepAlive(this.#timer, true);
  }

  /** `wasMute` says that the peer took the socket and never answered on it. */
  protected ended(cause: Error, wasMute = false): void {
    this.#hasSocket = false;
    clearTimeout(this.#timer);
    if (wasMute && !this.#hasEverSpoken && !this.isReleased && !tlsCause(cause)) {
      this.#enter('connecting');
      void this.#diagnose().then(
        (verdict) => this.phase === 'connecting' && this.#goDown(verdict ? new Error(verdict) : cause),
      );
    } else this.#goDown(cause);
  }

  #goDown(cause: Error): void {
    const isFinal = this.isReleased || this.options.forListeners;
    if (!isFinal) this.#dialIn(backOff(this.failures));
    this.failures++;
    const reason = tlsCause(cause);
    this.#enter(isFinal ? 'closed' : 'down', reason ? new Error(`${reason} (${cause.message.trim()})`) : cause);
    const unreachable = new DubboError('unavailable', `the provider cannot be reached (${reasonOf(cause)})`, { cause });
    for (const attempt of this.#waiting.splice(0)) attempt.failed(unreachable);
  }

  #diagnose(): Promise<string | undefined> {
    const at = performance.now();
    if (!this.#diagnosis || at > this.#diagnosis.at + BETWEEN_DIAGNOSES)
      this.#diagnosis = { at, verdict: diagnose(this.options) };
    return this.#diagnosis.verdict;
  }

  #dial(): void {
    this.#hasSocket = true;
    this.#dialledAt = performance.now();
    clearTimeout(this.#timer);
    const silence = this.options.tls
      ? 'no answer; if it does not take TLS, add ?ssl-enabled=false to its address'
      : 'no answer';
    this.#timer = setTimeout(() => this.hangUp(new Error(silence), true), CONNECT_TIMEOUT).unref();
    this.dial();
    this.#enter('connecting');
  }

  #dialIn(delay: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#dial(), Math.max(delay, 0)).unref();
  }

  #sweep(): void {
    // Only now is it a success: one that breaks as soon as it is made must go on backing off.
    this.failures = 0;
    this.attempts.expire();
    this.closeIfUnused();
    // Dubbo 3.1's Triple port keeps a `dubbo://` socket, and says nothing on it.
    if (this.#hasEverSpoken || this.#diagnosis || performance.now() < this.#dialledAt + CONNECT_TIMEOUT - 1000) return;
    void this.#diagnose().then(
      (verdict) => verdict && this.#hasSocket && !this.#hasEverSpoken && this.hangUp(new Error(verdict), true),
    );
  }

  #enter(phase: Phase, cause?: Error): void {
    if (phase === this.phase) return;
    this.phase = phase;
    this.options.onPhase(this, cause);
  }
}
