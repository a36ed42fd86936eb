export type Timer = ReturnType<typeof setTimeout>;

/** Whether a timer keeps a Node process running. Browsers have no such notion. */
export function keepAlive<T extends Timer | undefined>(timer: T, keep: boolean): T {
  (timer as { ref?(): void; unref?(): void } | undefined)?.[keep ? 'ref' : 'unref']?.();
  return timer;
}

/** Doubles with each failure, and is jittered so that peers who lost a link together do not return together. */
export const backOff = (failures: number): number => Math.min(100 * 2 ** failures, 10_000) * (0.5 + Math.random() / 2);

/** Probes a link after one silent interval, and gives it up after another. Traffic costs it one assignment. */
export class IdleWatch {
  readonly timer: Timer;
  #ticks = 0;

  constructor(interval: number, probe: () => void, giveUp: () => void) {
    const tick = (): void => {
      if (++this.#ticks === 2) probe();
      else if (this.#ticks > 2) giveUp();
    };
    this.timer = keepAlive(setInterval(tick, interval), false);
  }

  heard(): void {
    this.#ticks = 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}

export const DEFAULT_HEARTBEAT = 10_000;
