// Whatever is worked out from a registry is an async function that gets its facts through a `Read`. Given
// `readOnce`, it answers once; given a `LiveCache`'s, it is run again whenever one of those facts changes.

/** One fact, such as the children of a node. */
export interface Source<T> {
  /** Sources with one key are the same. */
  readonly key: string;
  /** With `changed`, it also watches, and calls that function when the value may be out of date. */
  load(changed?: () => void): Promise<T>;
  unwatch?(changed: () => void): void;
  /** It comes from a provider and never changes. A reader waits only so long for it, and then gets `undefined`. */
  readonly isRemote?: boolean;
}

export type Read = <T>(source: Source<T>) => Promise<T>;

/** Parses at each load, which is far rarer than a read. */
export function mapSource<Raw, T>(source: Source<Raw>, parse: (raw: Raw) => T): Source<T> {
  return { ...source, key: `parsed ${source.key}`, load: (changed) => source.load(changed).then(parse) };
}

/** The value, or `undefined` if it takes longer than this. */
export function within<T>(patience: number, value: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, patience, undefined).unref();
    value.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Loads each source once, and watches nothing. */
export function readOnce(patience: number): Read {
  const values = new Map<string, Promise<unknown>>();
  return <T>(source: Source<T>) => {
    if (!values.has(source.key))
      values.set(source.key, source.isRemote ? within(patience, source.load()) : source.load());
    return values.get(source.key) as Promise<T>;
  };
}
