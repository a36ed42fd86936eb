import { z } from 'zod';
import { groupBy } from '../../support/group-by.ts';
import { addressOf } from '../../support/ip-addresses.ts';
import type { RegistryAddress } from '../address.ts';
import type { BadEntryLog } from '../bad-entry-log.ts';
import { type Instance, isRefusal, type Registry, type RegistryEvents } from '../registry.ts';
import { checkProvider, commaList, type DubboUrl } from '../url.ts';
import { type Fact, mapFact, type Read } from '../watchable-fact.ts';
import { parseAnswer } from './api.ts';
import { Presence } from './presence.ts';
import { NacosSession, serviceList } from './session.ts';

const NAMES_PER_PAGE = 1000;
const CONFIGS_PER_PAGE = 100;

const instanceList = z.object({ hosts: z.array(z.unknown()) });

const hostSchema = z.object({
  ip: z.string().min(1),
  port: z.int().min(1).max(65_535),
  enabled: z.boolean().default(true),
  healthy: z.boolean().default(true),
  metadata: z.record(z.string(), z.string()).default({}),
});

const configPage = z.object({
  totalCount: z.number(),
  pageItems: z.array(z.object({ dataId: z.string(), content: z.string().nullish() })),
});

/** Where Dubbo keeps what in Nacos. */
export class NacosRegistry implements Registry {
  readonly #session: NacosSession;
  readonly #presence: Presence;
  readonly #badEntries: BadEntryLog;
  readonly #groups: { interfaces: string; applications: string; definitions: string };
  #namesBefore: readonly string[] = [];

  constructor(address: RegistryAddress, events: RegistryEvents) {
    const { group, 'nacos.group': applications } = address.parameters;
    const interfaces = group || 'DEFAULT_GROUP';
    this.#groups = { interfaces, applications: applications || interfaces, definitions: group || 'dubbo' };
    this.#session = new NacosSession(address, interfaces, events);
    this.#presence = new Presence(this.#session, interfaces, events.badEntries);
    this.#badEntries = events.badEntries;
  }

  start(): void {
    this.#session.start();
  }

  /** Going by the list of names finds every version and group, and polls nothing for a name that a client made up. */
  async providers(read: Read, interfaceName: string): Promise<DubboUrl[]> {
    const names = (await read(this.#namesByInterface())).get(interfaceName) ?? [];
    return (await Promise.all(names.map((name) => read(this.#urls(name))))).flat();
  }

  async applications(read: Read, interfaceName: string): Promise<string[]> {
    return commaList(await read(this.#session.config(interfaceName, 'mapping')));
  }

  instances(read: Read, application: string): Promise<Instance[]> {
    return read(this.#instances(application, this.#groups.applications));
  }

  storedMetadata(application: string, revision: string): Promise<string | undefined> {
    return this.#session.config(application, revision).load();
  }

  rule(read: Read, name: string): Promise<string | undefined> {
    return read(this.#session.config(name, 'dubbo'));
  }

  /** No console writes them to Nacos. */
  async urlRules(): Promise<DubboUrl[]> {
    return [];
  }

  async interfaces(read: Read): Promise<string[]> {
    const mapped = await this.#search('*', 'mapping').catch((error) => {
      if (!isRefusal(error)) throw error;
      this.#badEntries.report('services registered at application level alone cannot be listed', 'mapping', error);
      return new Map<string, string>();
    });
    return [...(await read(this.#namesByInterface())).keys(), ...mapped.keys()];
  }

  async definitions(include: (interfaceName: string) => boolean): Promise<Map<string, string>> {
    const found = await this.#search('*:provider:*', this.#groups.definitions);
    return new Map([...found].filter(([dataId]) => include(dataId.split(':')[0]!)));
  }

  register(provider: DubboUrl): Promise<void> {
    return this.#presence.add(provider);
  }

  async close(): Promise<void> {
    await this.#presence.close();
    this.#session.close();
  }

  #namesByInterface(): Fact<Map<string, string[]>> {
    return mapFact(
      this.#session.polled('names', () => this.#providerNames()),
      (names) => groupBy(names, (name) => name.split(':')[1]!),
    );
  }

  async #providerNames(): Promise<string[]> {
    const scope = { namespaceId: this.#session.namespace, groupName: this.#groups.interfaces };
    const all = await this.#pages('ns/service/list', scope, NAMES_PER_PAGE, (text) => {
      const { count, doms } = parseAnswer(serviceList, text);
      return { total: count, items: doms };
    });
    // A name can slip between two pages while others come and go, so it is gone only when it is missed twice.
    const before = this.#namesBefore;
    this.#namesBefore = all.filter((name) => name.startsWith('providers:'));
    return [...new Set([...before, ...this.#namesBefore])].sort();
  }

  #urls(serviceName: string): Fact<DubboUrl[]> {
    const toUrl = ({ host, port, metadata: { protocol = 'dubbo', path = '', ...parameters } }: Instance): DubboUrl =>
      checkProvider({ protocol, host: host.replace(/^\[(.*)\]$/, '$1'), port, path, parameters });
    return mapFact(this.#instances(serviceName, this.#groups.interfaces), (instances) =>
      instances.flatMap((it) => this.#badEntries.parse(`${serviceName} at ${addressOf(it)}`, () => toUrl(it))),
    );
  }

  #instances(serviceName: string, groupName: string): Fact<Instance[]> {
    const parameters = { serviceName, groupName, namespaceId: this.#session.namespace };
    return this.#session.polled(`instances ${groupName} ${serviceName}`, async () =>
      parseAnswer(instanceList, await this.#session.ask({ path: 'ns/instance/list', parameters }))
        .hosts.flatMap((host) => this.#badEntries.parse(serviceName, () => hostSchema.parse(host)))
        .filter(({ enabled, healthy }) => enabled && healthy)
        .map(({ ip, port, metadata }) => ({ host: ip, port, metadata }))
        .sort((a, b) => a.host.localeCompare(b.host, 'en') || a.port - b.port),
    );
  }

  /** The content of each configuration whose name fits the pattern. */
  async #search(dataId: string, group: string): Promise<Map<string, string>> {
    const scope = { search: 'blur', dataId, group, tenant: this.#session.namespace };
    const found = await this.#pages('cs/configs', scope, CONFIGS_PER_PAGE, (text) => {
      const { totalCount, pageItems } = parseAnswer(configPage, text);
      return { total: totalCount, items: pageItems };
    });
    return new Map(found.map((item) => [item.dataId, item.content ?? '']));
  }

  async #pages<T>(
    path: string,
    scope: Record<string, string>,
    pageSize: number,
    parse: (text: string) => { total: number; items: T[] },
  ): Promise<T[]> {
    const all: T[] = [];
    for (let pageNo = 1; ; pageNo++) {
      const parameters = { ...scope, pageNo: `${pageNo}`, pageSize: `${pageSize}` };
      const { total, items } = parse(await this.#session.ask({ path, parameters }));
      all.push(...items);
      if (!items.length || all.length >= total) return all;
    }
  }
}
