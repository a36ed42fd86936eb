import { createHook } from 'node:async_hooks';
import { onTestFinished } from 'vitest';

const IN_PRODUCT = /[\\/](bridge|client|shared)[\\/](?!.*testing[\\/]).*\.ts:/;

/** Returns a function that says where each timer was made that the product has set since now, and that is still set. */
export function watchTimers(): () => string[] {
  const timers = new Map<number, string>();
  const hook = createHook({
    init(id, type) {
      const caller =
        type === 'Timeout' && new Error().stack?.split('\n').find((line, i) => i > 1 && !/node:/.test(line));
      if (caller && IN_PRODUCT.test(caller)) timers.set(id, caller.trim());
    },
    destroy: (id) => void timers.delete(id),
  }).enable();
  onTestFinished(() => void hook.disable());
  return () => [...timers.values()];
}
