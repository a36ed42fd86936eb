import { setMaxListeners } from 'node:events';
import type { ServiceId } from '../../shared/service.ts';
import type { Directory, Listing } from '../router/directory.ts';
import type { Logger } from '../support/logger.ts';
import type { RegistryAddress } from './address.ts';
import { BadEntryLog } from './bad-entry-log.ts';
import type { DiscoveryContext } from './discover.ts';
import { LiveCache } from './live-cache.ts';
import { logOutages, openRegistry } from './open-registry.ts';
import { Subscription } from './subscription.ts';

export interface RegistryDirectoryOptions {
  /** This consumer's name, as rules see it. */
  readonly application: string;
  readonly logger: Logger;
}

/** The providers that a registry of any kind lists, under the rules that it holds. */
export class RegistryDirectory implements Directory {
  status: Directory['status'] = 'connecting';
  readonly #cache = new LiveCache();
  readonly #subscriptions = new Set<Subscription>();
  readonly #closing = new AbortController();
  readonly #context: DiscoveryContext;
  #isStarted = false;

  constructor(address: RegistryAddress, { application, logger }: RegistryDirectoryOptions, open = openRegistry) {
    const outages = logOutages(address, logger);
    const badEntries = new BadEntryLog(logger);
    const registry = open(address, {
      badEntries,
      connected: () => {
        outages.connected();
        this.status = 'current';
        for (const subscription of this.#subscriptions) subscription.onReconnected();
        this.#cache.refresh();
      },
      lost: (error) => {
        outages.lost(error);
        if (this.status === 'current') this.status = 'stale';
        for (const subscription of this.#subscriptions) subscription.onFailure(error);
      },
    });
    setMaxListeners(0, this.#closing.signal);
    this.#context = { registry, badEntries, application, signal: this.#closing.signal };
  }

  start(): void {
    if (!this.#isStarted) this.#context.registry.start();
    this.#isStarted = true;
  }

  watch(service: ServiceId, onListing: (listing: Listing) => void): () => void {
    this.start();
    const subscription = new Subscription(service, this.#cache, this.#context, onListing);
    this.#subscriptions.add(subscription);
    return () => {
      this.#subscriptions.delete(subscription);
      subscription.stop();
    };
  }

  async close(): Promise<void> {
    // Nothing starts it after this.
    this.#isStarted = true;
    this.#closing.abort();
    for (const subscription of this.#subscriptions) subscription.stop();
    await this.#context.registry.close();
  }
}
