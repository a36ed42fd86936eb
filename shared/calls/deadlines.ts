import { keepAlive, type Timer } from '../timers.ts';
import type { Call } from './call.ts';

/** Expiry looks at every call, so it does not run more often than this. */
const RESOLUTION = 5;

/**
 * Times out a transport's unsettled calls with one timer. In Node that timer is also what keeps the process running,
 * and only while a call is unsettled: sockets never do, so a script ends with its last call.
 */
export class Deadlines {
  /** Not a `Set`: the tables that one outgrows hold on to their calls, and so to bodies and results, until a full GC. */
  readonly #calls: Call[] = [];
  #timer: Timer | undefined;
  #due = Infinity;

  get size(): number {
    return this.#calls.length;
  }

  /** Call it again after a change of the call's timeout. */
  watch(call: Call): void {
    if (!call.watcher) {
      call.watcher = this;
      call.place = this.#calls.push(call) - 1;
      if (!call.place) keepAlive(this.#timer, true);
    }
    if (call.deadline < this.#due) this.#wakeAt(call.deadline);
  }

  close(reason: string): void {
    for (const call of [...this.#calls]) call.fail('closed', reason);
    clearTimeout(this.#timer);
  }

  /** The last call takes its place. */
  forget(call: Call): void {
    if (call.watcher !== this) return;
    call.watcher = undefined;
    const last = this.#calls.pop()!;
    if (last !== call) this.#calls[(last.place = call.place)] = last;
    if (!this.size) keepAlive(this.#timer, false);
  }

  #wakeAt(due: number): void {
    clearTimeout(this.#timer);
    this.#due = due;
    this.#timer = setTimeout(() => this.#expire(), Math.max(due - performance.now(), RESOLUTION));
  }

  #expire(): void {
    const now = performance.now();
    for (const call of this.#calls.filter(({ deadline }) => deadline <= now)) {
      const outcome = call.mayHaveRun ? 'no reply came' : `still waiting for ${call.waitingFor}`;
      call.fail('timeout', `timed out after ${call.timeout} ms: ${outcome}`);
    }
    this.#due = Infinity;
    // Only now, since a failure may have started another call.
    if (this.size) this.#wakeAt(this.#calls.reduce((due, { deadline }) => Math.min(due, deadline), Infinity));
  }
}
