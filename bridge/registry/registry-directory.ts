import { setMaxListeners } from 'node:events';
import type { ServiceId } from '../../shared/service.ts';
import type { Logger } from '../logger.ts';
import type { Directory, Listing } from '../router/directory.ts';
import type { RegistryAddress } from './address.ts';
import type { DiscoveryContext } from './discover.ts';
import { LiveCache } from './live-cache.ts';
import { logOutages, openRegistry } from './open.ts';
import { Skipped } from './skipped.ts';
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
    const skipped = new Skipped(logger);
    const registry = open(address, {
      skipped,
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
    this.#context = { registry, skipped, application, signal: this.#closing.signal };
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
