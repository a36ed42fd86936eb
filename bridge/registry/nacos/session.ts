// Nacos pushes changes only over UDP and gRPC, and a long poll would keep a finished script running. So it is polled.
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { type DubboError, toDubboError } from '../../../shared/errors.ts';
import { backOff, type Timer } from '../../../shared/timers.ts';
import { durationOf, type RegistryAddress } from '../address.ts';
import type { RegistryEvents } from '../registry.ts';
import type { Fact } from '../watchable-fact.ts';
import { NacosApi, type NacosRequest, parseAnswer, unreachable } from './api.ts';

interface Watch {
  hasChanged(): Promise<boolean>;
  /** Configurations are checked many at a time. */
  readonly config?: { readonly id: string; readonly md5: string } | undefined;
}

const MAX_REQUESTS = 16;
const CONFIGS_PER_REQUEST = 500;
const FIELD = '\u0002';
const LINE = '\u0001';

/** Nacos answers 400 for a configuration of any other name. */
const CONFIG_NAME = /^[\p{L}\p{Nd}_.:-]{1,255}$/u;

export const serviceList = z.object({ count: z.number(), doms: z.array(z.string()) });

/** Gives Nacos what ZooKeeper has of itself: a connection that is up or down, and watches. */
export class NacosSession {
  /** Empty for the public one. */
  readonly namespace: string;
  readonly #api: NacosApi;
  readonly #events: RegistryEvents;
  readonly #interval: number;
  readonly #group: string;
  readonly #watches = new Map<() => void, Watch>();
  readonly #waiting: (() => void)[] = [];
  #requests = 0;
  /** Why not, while it is not connected. */
  #outage: DubboError | undefined = unreachable('there is no connection');
  #timer: Timer | undefined;
  #isClosed = false;

  constructor(address: RegistryAddress, group: string, events: RegistryEvents) {
    this.namespace = (address.parameters.namespace ?? '').replace(/^public$/, '');
    this.#api = new NacosApi(address);
    this.#group = group;
    this.#events = events;
    this.#interval = durationOf(address, 'poll', 2000);
  }

  start(): void {
    void this.#round(0);
  }

  async ask(request: NacosRequest): Promise<string> {
    if (this.#requests < MAX_REQUESTS) this.#requests++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      if (this.#outage) throw this.#outage;
      return await this.#api.ask(request);
    } catch (error) {
      if (!this.#outage && (error as DubboError).code === 'unavailable') this.#lose(error as DubboError);
      throw error;
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#requests--;
    }
  }

  /** A fact that is watched by fetching it again. Equal content must give equal JSON. */
  polled<T>(key: string, get: () => Promise<T>, describe?: (value: T) => Watch['config']): Fact<T> {
    return {
      key,
      load: async (changed) => {
        // It stands in while loading, so that an `unwatch` meanwhile is noticed.
        const pending: Watch = { hasChanged: async () => false };
        if (changed) this.#watches.set(changed, pending);
        const value = await get();
        if (changed && this.#watches.get(changed) === pending) {
          const json = JSON.stringify(value);
          const hasChanged = async (): Promise<boolean> => JSON.stringify(await get()) !== json;
          this.#watches.set(changed, { hasChanged, config: describe?.(value) });
        }
        return value;
      },
      unwatch: (changed) => void this.#watches.delete(changed),
    };
  }

  config(dataId: string, group: string): Fact<string | undefined> {
    const key = `config ${group} ${dataId}`;
    if (!CONFIG_NAME.test(dataId) || !CONFIG_NAME.test(group)) return { key, load: async () => undefined };
    const parameters = { dataId, group, tenant: this.namespace };
    return this.polled(
      key,
      async () => (await this.ask({ path: 'cs/configs', parameters, mayBeMissing: true })) || undefined,
      (text) => ({ id: dataId + FIELD + group, md5: text ? createHash('md5').update(text).digest('hex') : '' }),
    );
  }

  close(): void {
    this.#isClosed = true;
    this.#outage = unreachable('the client is closed');
    clearTimeout(this.#timer);
    this.#api.close();
  }

  async #round(failures: number): Promise<void> {
    const parameters = { pageNo: '1', pageSize: '1', namespaceId: this.namespace, groupName: this.#group };
    let failure: DubboError | undefined;
    try {
      parseAnswer(serviceList, await this.#api.ask({ path: 'ns/service/list', parameters }));
    } catch (error) {
      failure = toDubboError(error, 'unavailable');
    }
    if (this.#isClosed) return;
    if (failure) this.#lose(failure);
    else if (this.#outage) {
      this.#outage = undefined;
      this.#events.connected();
    } else await this.#checkWatches();
    if (this.#isClosed) return;
    const delay = failure ? backOff(Math.min(failures + 1, 5)) : this.#interval;
    this.#timer = setTimeout(() => void this.#round(failure ? failures + 1 : 0), delay).unref();
  }

  #lose(error: DubboError): void {
    this.#outage = error;
    this.#watches.clear();
    this.#events.lost(error);
  }

  async #checkWatches(): Promise<void> {
    const watches = [...this.#watches];
    const configs = watches.flatMap(([, { config }]) => config ?? []);
    // Where they cannot be checked together, each is fetched.
    const suspects = await this.#changedAmong(configs).catch(() => undefined);
    const check = async ([changed, watch]: (typeof watches)[number]): Promise<void> => {
      if (watch.config && suspects && !suspects.has(watch.config.id)) return;
      // A failure of this one alone shows when it is loaded again.
      const isOutdated = await watch.hasChanged().catch(() => true);
      if (!isOutdated || this.#watches.get(changed) !== watch) return;
      this.#watches.delete(changed);
      changed();
    };
    await Promise.all(watches.map(check));
  }

  async #changedAmong(configs: readonly NonNullable<Watch['config']>[]): Promise<Set<string>> {
    const ids = new Set<string>();
    const tenant = this.namespace && FIELD + this.namespace;
    for (let start = 0; start < configs.length; start += CONFIGS_PER_REQUEST) {
      const lines = configs
        .slice(start, start + CONFIGS_PER_REQUEST)
        .map(({ id, md5 }) => id + FIELD + md5 + tenant + LINE);
      const answer = await this.ask({
        method: 'POST',
        path: 'cs/configs/listener',
        parameters: { 'Listening-Configs': lines.join('') },
        headers: { 'Long-Pulling-Timeout': '30000', 'Long-Pulling-Timeout-No-Hangup': 'true' },
      });
      for (const line of decodeURIComponent(answer).split(LINE)) ids.add(line.split(FIELD, 2).join(FIELD));
    }
    return ids;
  }
}
