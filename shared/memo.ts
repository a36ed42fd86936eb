/** Remembers results by key. Keys may come from a peer, so it forgets everything once it holds `limit`. */
export function memoize<T>(compute: (key: string) => T, limit = 1000): (key: string) => T {
  const results = new Map<string, T>();
  return (key) => {
    let result = results.get(key);
    if (result === undefined) {
      result = compute(key);
      if (results.size >= limit) results.clear();
      results.set(key, result);
    }
    return result;
  };
}

/** The engine's one copy of a string, which it compares and looks up by address. A property name is such a copy. */
export const intern = (text: string): string => Object.keys({ [text]: 0 })[0]!;

export function startsWith(bytes: Uint8Array, start: number, prefix: Uint8Array): boolean {
  if (start + prefix.length > bytes.length) return false;
  for (let i = 0; i < prefix.length; i++) if (bytes[start + i] !== prefix[i]) return false;
  return true;
}

/**
 * Remembers what runs of bytes were parsed to, since messages repeat the same class definitions and request heads.
 * `hint` only picks a bucket; a hit is confirmed byte by byte, so a poor or hostile hint costs time and nothing else.
 */
export class ParseMemo<T extends { readonly encoded: Uint8Array }> {
  readonly #buckets: (T[] | undefined)[] = [];

  find(hint: number, bytes: Uint8Array, start: number): T | undefined {
    const bucket = this.#buckets[hint & 511];
    if (bucket) for (const entry of bucket) if (startsWith(bytes, start, entry.encoded)) return entry;
    return undefined;
  }

  add(hint: number, entry: T): T {
    if (entry.encoded.length <= 4096) {
      const bucket = (this.#buckets[hint & 511] ??= []);
      if (bucket.unshift(entry) > 4) bucket.pop();
    }
    return entry;
  }
}
