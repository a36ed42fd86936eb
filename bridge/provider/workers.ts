export interface Job {
  /** Never rejects. */
  run(): Promise<void>;
  refuse(): void;
}

/** What Dubbo's thread pool does for a provider: it bounds the calls in progress, and those that wait for them. */
export class Workers {
  readonly #threads: number;
  readonly #queues: number;
  readonly #waiting: Job[] = [];
  #running = 0;
  #willShed = false;

  constructor({ threads, queues }: { threads: number; queues: number }) {
    this.#threads = threads;
    this.#queues = queues < 0 ? Infinity : queues;
  }

  get isBusy(): boolean {
    return this.#running > 0;
  }

  submit(job: Job): void {
    if (this.#running < this.#threads) return void this.#work(job);
    if (this.#waiting.push(job) <= this.#queues || this.#willShed) return;
    // One read can bring more calls than there are threads. Those that wait for nothing will be done by the end of
    // this turn, so only then is it known who has no room.
    this.#willShed = true;
    setImmediate(() => this.shed(this.#queues));
  }

  /** Refuses the jobs that wait, but for the oldest `keep`. */
  shed(keep: number): void {
    this.#willShed = false;
    for (const job of this.#waiting.splice(keep)) job.refuse();
  }

  async #work(first: Job): Promise<void> {
    this.#running++;
    for (let job: Job | undefined = first; job; job = this.#waiting.shift()) await job.run();
    this.#running--;
  }
}
