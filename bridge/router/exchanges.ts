import type { Call } from '../../shared/calls/call.ts';
import { DubboError } from '../../shared/errors.ts';
import { type Frame, idKey } from '../../shared/wire/frame.ts';
import type { MethodPlan } from './plan.ts';

/** One attempt at a call, as a connection sees it. It gets `answered` or `failed`, once. */
export interface Exchange {
  readonly call: Call;
  readonly plan: MethodPlan;
  /** What goes after the arguments. */
  readonly tail: Uint8Array;
  /** With no frame for a one-way call. */
  answered(frame: Frame | undefined): void;
  failed(error: DubboError): void;
}

/**
 * The requests on one socket that wait for a response. One whose call has timed out stays, because its thread at the
 * provider is still taken; it goes when the response comes, or after `abandonedFor`, since some never do.
 */
export class PendingExchanges {
  /** In boxes that are emptied: the tables that a `Map` outgrows hold on to their values until a full GC. */
  readonly #byId = new Map<number | string, { exchange: Exchange | undefined }>();
  readonly #abandonedFor: number;

  constructor(abandonedFor: number) {
    this.#abandonedFor = abandonedFor;
  }

  get size(): number {
    return this.#byId.size;
  }

  get isAwaited(): boolean {
    for (const { exchange } of this.#byId.values()) if (!exchange!.call.settled) return true;
    return false;
  }

  add(exchange: Exchange): void {
    exchange.call.atProvider = true;
    this.#byId.set(idKey(exchange.call), { exchange });
  }

  take(frame: Frame): Exchange | undefined {
    return this.#take(idKey(frame));
  }

  expire(): void {
    const cutOff = performance.now() - this.#abandonedFor;
    for (const [key, { exchange }] of this.#byId) {
      const { call } = exchange!;
      if (call.settled && call.deadline < cutOff) this.#take(key)?.failed(new DubboError('timeout', 'no reply came'));
    }
  }

  failAll(error: DubboError): void {
    for (const key of this.#byId.keys()) this.#take(key)?.failed(error);
  }

  #take(key: number | string): Exchange | undefined {
    const box = this.#byId.get(key);
    if (!box) return undefined;
    const { exchange } = box;
    box.exchange = undefined;
    this.#byId.delete(key);
    exchange?.call.leaveProvider();
    return exchange;
  }
}
