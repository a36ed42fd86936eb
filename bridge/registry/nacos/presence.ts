import type { Timer } from '../../../shared/timers.ts';
import type { Parameters } from '../../router/directory.ts';
import type { BadEntryLog } from '../bad-entry-log.ts';
import { type DubboUrl, ruleKey, serviceOf } from '../url.ts';
import type { NacosSession } from './session.ts';

/** Nacos takes an instance for unhealthy after 15 s without a beat. */
const BEAT_INTERVAL = 5000;

const UNKNOWN_INSTANCE = /"code"\s*:\s*20404/;

/** The instances that this process has registered, and their heartbeats. */
export class Presence {
  readonly #session: NacosSession;
  readonly #group: string;
  readonly #badEntries: BadEntryLog;
  readonly #providers = new Set<DubboUrl>();
  #timer: Timer | undefined;

  constructor(session: NacosSession, group: string, badEntries: BadEntryLog) {
    this.#session = session;
    this.#group = group;
    this.#badEntries = badEntries;
  }

  async add(provider: DubboUrl): Promise<void> {
    this.#providers.add(provider);
    this.#timer ??= setInterval(() => this.#beatAll(), BEAT_INTERVAL).unref();
    const { protocol, path, parameters } = provider;
    const metadata = JSON.stringify({ ...parameters, protocol, path, category: 'providers' });
    await this.#session.ask({ method: 'POST', path: 'ns/instance', parameters: { ...this.#name(provider), metadata } });
  }

  async close(): Promise<void> {
    const providers = [...this.#providers];
    clearInterval(this.#timer);
    this.#providers.clear();
    await Promise.allSettled(
      providers.map((it) => this.#session.ask({ method: 'DELETE', path: 'ns/instance', parameters: this.#name(it) })),
    );
  }

  #beatAll(): void {
    for (const provider of this.#providers) {
      this.#beat(provider).catch((error) =>
        this.#badEntries.report('a heartbeat to Nacos failed', provider.path, error),
      );
    }
  }

  async #beat(provider: DubboUrl): Promise<void> {
    const answer = await this.#session.ask({
      method: 'PUT',
      path: 'ns/instance/beat',
      parameters: this.#name(provider),
    });
    if (UNKNOWN_INSTANCE.test(answer) && this.#providers.has(provider)) await this.add(provider);
  }

  #name(provider: DubboUrl): Parameters {
    return {
      namespaceId: this.#session.namespace,
      groupName: this.#group,
      serviceName: `providers:${ruleKey(serviceOf(provider))}`,
      ip: provider.host,
      port: `${provider.port}`,
      ephemeral: 'true',
    };
  }
}
