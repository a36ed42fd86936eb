import { DubboError } from '../../shared/errors.ts';
import { idKey, type RequestId } from '../../shared/wire/frame.ts';
import type { Attempt } from './connection.ts';

/**
 * The requests that wait for a response. One whose call has timed out stays, because its thread at the
 * provider is still taken; it goes when the response comes, or after `abandonedFor`, since some never do.
 */
export class PendingAttempts {
  /** In boxes that are emptied: the tables that a `Map` outgrows hold on to their values until a full GC. */
  readonly #byId = new Map<number | string, { attempt: Attempt | undefined; giveUp: (() => void) | undefined }>();
  readonly #abandonedFor: number;

  constructor(abandonedFor: number) {
    this.#abandonedFor = abandonedFor;
  }

  get size(): number {
    return this.#byId.size;
  }

  get isAwaited(): boolean {
    for (const { attempt } of this.#byId.values()) if (!attempt!.call.settled) return true;
    return false;
  }

  /** `giveUp` is called if it is forgotten. */
  add(attempt: Attempt, giveUp?: () => void): void {
    this.#byId.set(idKey(attempt.call), { attempt, giveUp });
  }

  take(id: RequestId): Attempt | undefined {
    return this.#take(idKey(id));
  }

  expire(): void {
    const cutOff = performance.now() - this.#abandonedFor;
    for (const [key, { attempt, giveUp }] of this.#byId) {
      const { call } = attempt!;
      if (!call.settled || call.deadline >= cutOff) continue;
      this.#take(key)?.failed(new DubboError('timeout', 'no reply came'));
      giveUp?.();
    }
  }

  failAll(error: DubboError): void {
    for (const key of this.#byId.keys()) this.#take(key)?.failed(error);
  }

  #take(key: number | string): Attempt | undefined {
    const box = this.#byId.get(key);
    if (!box) return undefined;
    const { attempt } = box;
    box.attempt = box.giveUp = undefined;
    this.#byId.delete(key);
    return attempt;
  }
}
