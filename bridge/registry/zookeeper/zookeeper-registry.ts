import { unescape } from 'node:querystring';
import { z } from 'zod';
import { type RegistryAddress, refuseAddress } from '../address.ts';
import type { BadEntryLog } from '../bad-entry-log.ts';
import type { Instance, Registry, RegistryEvents } from '../registry.ts';
import {
  checkProvider,
  commaList,
  type DubboUrl,
  formatUrl,
  formDecode,
  formEncode,
  parseUrl,
  serviceOf,
} from '../url.ts';
import { type Fact, mapFact, type Read } from '../watchable-fact.ts';
import { ZooKeeperSession } from './session.ts';

/** A registry's `group` moves everything but this. */
const CONFIG = '/dubbo/config';

/** A name that ZooKeeper takes. Clients choose some, and a server hangs up on a request that is too long. */
const PATH = /^(?=.{1,4000}$)(\/(?!\.\.?(\/|$))[ -.0-~\u00a0-\ud7ff\uf900-\uffef]+)+$/;

const curatorInstance = z.object({
  address: z.string().min(1),
  port: z.int().min(1).max(65_535),
  registrationTimeUTC: z.number().optional(),
  payload: z.object({ metadata: z.record(z.string(), z.string()) }),
});

/** Where Dubbo keeps what in ZooKeeper. */
export class ZooKeeperRegistry implements Registry {
  readonly #session: ZooKeeperSession;
  readonly #badEntries: BadEntryLog;
  readonly #root: string;
  readonly #instanceRoots: readonly string[];

  constructor(address: RegistryAddress, events: RegistryEvents) {
    const { group, rootPath } = address.parameters;
    const absolute = (name: string): string => name.replace(/^\/?/, '/');
    if (address.path) refuseAddress('has a path; another root than /dubbo is written ?group=root');
    this.#session = new ZooKeeperSession(address, events);
    this.#badEntries = events.badEntries;
    this.#root = absolute(group || 'dubbo');
    // Under a group, Dubbo 3 moves its instances and 2.7 does not.
    this.#instanceRoots = rootPath ? [absolute(rootPath)] : ['/services', ...(group ? [this.#root] : [])];
    if (![this.#root, ...this.#instanceRoots].every((path) => PATH.test(path)))
      refuseAddress('has a group or rootPath that is no ZooKeeper path');
  }

  start(): void {
    this.#session.connect();
  }

  providers(read: Read, interfaceName: string): Promise<DubboUrl[]> {
    return read(this.#urls(interfaceName, 'providers', checkProvider));
  }

  async applications(read: Read, interfaceName: string): Promise<string[]> {
    const [names, namesOf27] = await Promise.all([
      read(this.#data(`${this.#root}/mapping/${interfaceName}`)),
      read(this.#children(`${CONFIG}/mapping/${interfaceName}`)),
    ]);
    return [...commaList(names), ...namesOf27];
  }

  async instances(read: Read, application: string): Promise<Instance[]> {
    const readBelow = async (parent: string): Promise<Instance[][]> => {
      const names = await read(this.#children(parent));
      return Promise.all(names.map((name) => read(this.#instance(`${parent}/${name}`))));
    };
    return (await Promise.all(this.#instanceRoots.map((root) => readBelow(`${root}/${application}`)))).flat(2);
  }

  storedMetadata(application: string, revision: string): Promise<string | undefined> {
    return this.#data(`${this.#root}/metadata/${application}/${revision}`).load();
  }

  rule(read: Read, name: string): Promise<string | undefined> {
    return read(this.#data(`${CONFIG}/dubbo/${name}`));
  }

  async urlRules(read: Read, interfaceName: string): Promise<DubboUrl[]> {
    const folders = ['configurators', 'routers'].map((folder) => read(this.#urls(interfaceName, folder)));
    return (await Promise.all(folders)).flat();
  }

  async interfaces(read: Read): Promise<string[]> {
    const parents = [this.#root, `${this.#root}/mapping`, `${CONFIG}/mapping`];
    const names = (await Promise.all(parents.map((path) => read(this.#children(path))))).flat();
    return names
      .filter((name) => !/^(config|mapping|metadata)$/.test(name))
      .flatMap((name) => this.#badEntries.parse(name, () => formDecode(name)));
  }

  /** They are at `metadata/<interface>/[<version>/][<group>/]provider/<application>`. */
  async definitions(include: (interfaceName: string) => boolean): Promise<Map<string, string>> {
    const found = new Map<string, string>();
    const forChildren = async (path: string, visit: (child: string, name: string) => unknown): Promise<unknown> =>
      Promise.all((await this.#children(path).load()).map(async (name) => visit(`${path}/${name}`, name)));
    const collect = async (path: string): Promise<void> => {
      const text = await this.#data(path).load();
      // 2.7.0 and 2.7.1 go one node deeper.
      const json = text?.startsWith('{') ? text : await this.#data(`${path}/service.data`).load();
      if (json) found.set(path, json);
    };
    const descend = (path: string, depth: number): Promise<unknown> =>
      forChildren(path, (child, name) =>
        Promise.all([name === 'provider' && forChildren(child, collect), depth > 0 && descend(child, depth - 1)]),
      );
    await forChildren(`${this.#root}/metadata`, (path, name) => include(unescape(name)) && descend(path, 2));
    return found;
  }

  register(provider: DubboUrl): Promise<void> {
    const folder = this.#folder(serviceOf(provider).name, 'providers');
    return this.#session.createEphemeral(`${folder}/${formEncode(formatUrl(provider))}`);
  }

  close(): Promise<void> {
    return this.#session.close();
  }

  #folder(interfaceName: string, category: string): string {
    return `${this.#root}/${formEncode(interfaceName)}/${category}`;
  }

  #urls(interfaceName: string, category: string, check = (url: DubboUrl): DubboUrl => url): Fact<DubboUrl[]> {
    const path = this.#folder(interfaceName, category);
    return mapFact(this.#children(path), (names) =>
      names.flatMap((name) => this.#badEntries.parse(`${path}/${name}`, () => check(parseUrl(formDecode(name))))),
    );
  }

  #instance(path: string): Fact<Instance[]> {
    const parse = (text: string): Instance => {
      const { address, port, payload, registrationTimeUTC } = curatorInstance.parse(JSON.parse(text));
      return { host: address, port, metadata: payload.metadata, registeredAt: registrationTimeUTC };
    };
    return mapFact(this.#data(path), (text) => (text ? this.#badEntries.parse(path, () => parse(text)) : []));
  }

  #children(path: string): Fact<string[]> {
    return {
      key: `children ${path}`,
      load: async (changed) => (PATH.test(path) ? this.#session.children(path, changed) : []),
      unwatch: (changed) => this.#session.unwatch(path, changed),
    };
  }

  #data(path: string): Fact<string | undefined> {
    return {
      key: `data ${path}`,
      load: async (changed) => (PATH.test(path) ? this.#session.data(path, changed) : undefined),
      unwatch: (changed) => this.#session.unwatch(path, changed),
    };
  }
}
