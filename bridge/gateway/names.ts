import { DubboError } from '../../shared/errors.ts';
import { TokenBucket } from './token-bucket.ts';

const MAX_NAME_LENGTH = 500;

/**
 * Providers cache every service, version, group and class name that they are sent, for ever. Where a wildcard lets
 * clients choose those, this admits `limit` new ones, and after that one a second.
 */
export class NameBudget {
  readonly #limit: number;
  readonly #allowance: TokenBucket;
  readonly #seen = new Set<string>();
  /** New names so far; a socket compares it before and after its request to learn how many it brought. */
  admitted = 0;

  constructor(limit: number) {
    this.#limit = limit;
    this.#allowance = new TokenBucket(1, limit);
  }

  admit(name: string): void {
    if (this.#seen.has(name)) return;
    if (name.length > MAX_NAME_LENGTH)
      throw new DubboError('bad_request', `a name is longer than ${MAX_NAME_LENGTH} characters`);
    if (!this.#allowance.take()) throw tooManyNames();
    this.admitted++;
    // The oldest names stay, since they are the likeliest to be real.
    if (this.#seen.size < 4 * this.#limit) this.#seen.add(name);
  }
}

export const tooManyNames = (): DubboError =>
  new DubboError('overloaded', 'too many services and classes were named for the first time (limits.names)');
