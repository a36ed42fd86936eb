import { backOff, type Timer } from '../../shared/timers.ts';
import { type Read, type Source, within } from './source.ts';

/** How long a provider that does not answer may hold up news of all the others. */
const PATIENCE = 1000;

export interface LiveQuery {
  rerun(): void;
  stop(): void;
}

/** Shares sources among queries, and keeps each one loaded and watched for as long as a query reads it. */
export class LiveCache {
  readonly #cells = new Map<string, Cell>();

  /** Runs `run`, and again after any change of what it read. Runs never overlap. */
  query(run: (read: Read) => Promise<void>, onError: (error: unknown) => void): LiveQuery {
    const held = new Set<Cell>();
    let isRunning = false;
    let isDue = false;
    let isStopped = false;

    const release = (cell: Cell): void => {
      held.delete(cell);
      cell.readers.delete(rerun);
      if (cell.readers.size) return;
      this.#cells.delete(cell.source.key);
      cell.close();
    };

    const runOnce = async (): Promise<void> => {
      const unread = new Set(held);
      await run(<T>(source: Source<T>) => {
        if (isStopped) return Promise.reject(new Error('the query has stopped'));
        const cell = this.#cells.get(source.key) ?? new Cell(source);
        this.#cells.set(source.key, cell);
        cell.readers.add(rerun);
        held.add(cell);
        unread.delete(cell);
        return cell.read(source) as Promise<T>;
      });
      if (!isStopped) unread.forEach(release);
    };

    async function runWhileDue(): Promise<void> {
      while (isDue && !isStopped) {
        isDue = false;
        await runOnce().catch((error) => isStopped || onError(error));
      }
      isRunning = false;
    }

    function rerun(): void {
      isDue = true;
      if (isRunning) return;
      isRunning = true;
      // Changes come in bursts.
      setImmediate(() => void runWhileDue());
    }

    rerun();
    return {
      rerun,
      stop() {
        isStopped = true;
        held.forEach(release);
      },
    };
  }

  /** Reads the registry afresh, as is needed when its watches are gone. */
  refresh(): void {
    for (const cell of this.#cells.values()) if (!cell.source.isRemote) cell.changed();
  }
}

class Cell {
  readonly readers = new Set<() => void>();
  source: Source<unknown>;
  #value: Promise<unknown> | undefined;
  #failures = 0;
  #failed: Promise<unknown> | undefined;
  #retry: Timer | undefined;

  constructor(source: Source<unknown>) {
    this.source = source;
  }

  read(source: Source<unknown>): Promise<unknown> {
    // The latest knows best whom to ask.
    this.source = source;
    return (this.#value ??= this.#load());
  }

  readonly changed = (): void => {
    clearTimeout(this.#retry);
    this.#value = undefined;
    for (const rerun of this.readers) rerun();
  };

  close(): void {
    clearTimeout(this.#retry);
    this.source.unwatch?.(this.changed);
  }

  #load(): Promise<unknown> {
    const loading = this.source.load(this.changed);
    // While a provider is asked again, its last failure stands.
    const value = this.source.isRemote ? (this.#failed ?? within(PATIENCE, loading)) : loading;
    const settle = (hasFailed: boolean): void => {
      if (this.#value !== value || !this.readers.size) return;
      this.#value = loading;
      this.#failed = hasFailed ? loading : undefined;
      this.#failures = hasFailed ? this.#failures + 1 : 0;
      if (hasFailed) this.#retry = setTimeout(this.changed, backOff(this.#failures + 1)).unref();
      if (value !== loading) for (const rerun of this.readers) rerun();
    };
    loading.then(
      () => settle(false),
      () => settle(true),
    );
    return value;
  }
}
