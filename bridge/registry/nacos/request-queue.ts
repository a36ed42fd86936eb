const MAX_REQUESTS = 16;

/** Keeps a burst of reads from swamping Nacos, and from timing out behind each other. */
export class RequestQueue {
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  async run<T>(request: () => Promise<T>): Promise<T> {
    if (this.#running < MAX_REQUESTS) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await request();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }
}
