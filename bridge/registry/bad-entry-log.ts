import { ZodError } from 'zod';
import { messageOf } from '../../shared/errors.ts';
import { memoize } from '../../shared/memo.ts';
import { type Logger, redactSecrets } from '../support/logger.ts';

/** The log of what a registry holds and we cannot use. The same content is read again and again, and logged once. */
export class BadEntryLog {
  readonly #warn: (entry: string) => unknown;

  constructor(logger: Logger) {
    this.#warn = memoize((entry) => {
      const [message, name, reason] = JSON.parse(entry) as [string, string, string];
      logger.warn({ name, reason }, message);
      return true;
    }, 10_000);
  }

  report(message: string, name: string, cause: unknown): void {
    this.#warn(JSON.stringify([message, redactSecrets(name), redactSecrets(reasonOf(cause))]));
  }

  /** The one result of `parse`, or none. */
  parse<T>(name: string, parse: () => T): T[] {
    try {
      return [parse()];
    } catch (error) {
      this.report('a registry entry does not parse and is skipped', name, error);
      return [];
    }
  }
}

export function reasonOf(cause: unknown): string {
  if (cause instanceof ZodError)
    return cause.issues.map(({ path, message }) => [path.join('.'), message].filter(Boolean).join(': ')).join('; ');
  // The message of `JSON.parse` quotes its input, where there may be a token.
  return cause instanceof SyntaxError && cause.message.includes('JSON') ? 'it is not JSON' : messageOf(cause);
}
