// Whatever is worked out from a registry is an async function that gets its facts through a `Read`. Given
// `readOnce`, it answers once; given a `LiveCache`'s, it is run again whenever one of those facts changes.
import { within } from '../support/within.ts';

/** One fact, such as the children of a node. */
export interface Fact<T> {
  /** Facts with one key are the same. */
  readonly key: string;
  /** With `changed`, it also watches, and calls that function when the value may be out of date. */
  load(changed?: () => void): Promise<T>;
  unwatch?(changed: () => void): void;
  /** It comes from a provider and never changes. A reader waits only so long for it, and then gets `undefined`. */
  readonly isRemote?: boolean;
}

export type Read = <T>(fact: Fact<T>) => Promise<T>;

/** Parses at each load, which is far rarer than a read. */
export function mapFact<Raw, T>(fact: Fact<Raw>, parse: (raw: Raw) => T): Fact<T> {
  return { ...fact, key: `parsed ${fact.key}`, load: (changed) => fact.load(changed).then(parse) };
}

/** Loads each fact once, and watches nothing. */
export function readOnce(patience: number): Read {
  const values = new Map<string, Promise<unknown>>();
  return <T>(fact: Fact<T>) => {
    if (!values.has(fact.key)) values.set(fact.key, fact.isRemote ? within(patience, fact.load()) : fact.load());
    return values.get(fact.key) as Promise<T>;
  };
}
