/** The value, or `undefined` if it takes longer than this. */
export function within<T>(patience: number, value: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, patience, undefined).unref();
    value.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
