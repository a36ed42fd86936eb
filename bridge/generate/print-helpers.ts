/** What a generated file declares for its own use, each only where it is used. */
export const HELPERS = {
  LongInput: 'type LongInput = bigint | number | string;',
  ListInput: 'type ListInput<T> = readonly T[] | ReadonlySet<T>;',
  MapInput: 'type MapInput<K, V> = ReadonlyMap<K, V> | Readonly<Record<string, V | undefined>>;',
  MapOutput: 'type MapOutput<K, V> = Output<ReturnType<typeof j.map<JavaType<K>, JavaType<V>>>>;',
  generic: `
/** One type for each list of arguments, so that a class that holds itself is a cycle and not an endless chain. */
function generic<Signature>(build: (...args: JavaType<unknown>[]) => JavaType<unknown, never>): Signature {
  const made: { args: unknown[]; type: unknown }[] = [];
  return ((...args: JavaType<unknown>[]) => {
    let instance = made.find((known) => known.args.every((arg, i) => arg === args[i]));
    if (!instance) made.push((instance = { args, type: j.lazy(() => build(...args)) }));
    return instance.type;
  }) as Signature;
}`,
} as const;

export type Helper = keyof typeof HELPERS;
