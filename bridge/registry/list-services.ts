// What a registry holds, read once.
import { setMaxListeners } from 'node:events';
import { z } from 'zod';
import { type ServiceId, serviceKey } from '../../shared/service.ts';
import { isJavaName } from '../../shared/types/checks.ts';
import { type Endpoint } from '../router/directory.ts';
import { groupBy } from '../support/group-by.ts';
import { addressOf } from '../support/ip-addresses.ts';
import { type Logger, silentLogger } from '../support/logger.ts';
import { parseRegistryAddress } from './address.ts';
import { BadEntryLog } from './bad-entry-log.ts';
import { discover } from './discover.ts';
import { METADATA_SERVICE } from './metadata.ts';
import { connectAnd } from './open-registry.ts';
import { isRefusal, type Registry } from './registry.ts';
import { commaList, serviceOf } from './url.ts';
import { readOnce } from './watchable-fact.ts';

export interface CatalogOptions {
  /** For all of it; 10 s by default. */
  readonly timeout?: number | undefined;
  /** Is warned of what is left out: entries that do not parse, and applications that do not answer. */
  readonly logger?: Logger | undefined;
}

export interface ListedService extends ServiceId {
  /** Names alone. None if the providers do not tell. */
  readonly methods: readonly string[];
  /** Nearly always one. */
  readonly applications: readonly string[];
  /** `host:port` */
  readonly providers: readonly string[];
}

export interface PublishedDefinition {
  readonly service: ServiceId;
  /** Dubbo's `FullServiceDefinition`, without the provider's token. */
  readonly definition: unknown;
}

const DEFAULT_TIMEOUT = 10_000;

const definitionSchema = z.looseObject({
  canonicalName: z.string(),
  parameters: z.record(z.string(), z.string()).default({}),
  methods: z.array(z.looseObject({ name: z.string() })).default([]),
});

type Definition = { service: ServiceId; definition: z.output<typeof definitionSchema> };

/** The services that have a provider on `dubbo://`, at either level, in order of name. */
export function listServices(address: string, options: CatalogOptions = {}): Promise<ListedService[]> {
  return consult(address, options, async (registry, badEntries, signal) => {
    const read = readOnce((options.timeout ?? DEFAULT_TIMEOUT) / 2);
    const context = { registry, badEntries, signal, application: 'dubbo-ws' };
    const names = distinct(await registry.interfaces(read)).filter(isUserInterface);
    const endpointsOf = async (name: string): Promise<readonly Endpoint[]> => {
      const { endpoints, gaps } = await discover(read, name, context);
      if (gaps.some(({ hint }) => !hint))
        badEntries.report('providers may be missing', name, 'an application has not answered in time');
      return endpoints;
    };
    const services = groupBy((await Promise.all(names.map(endpointsOf))).flat(), ({ service }) => serviceKey(service));
    const listed = Array.from(services.values(), summarize).sort(inOrder);

    // Simplified URLs name no methods.
    const terse = new Set(listed.filter(({ methods }) => !methods.length).map(({ name }) => name));
    if (!terse.size) return listed;
    const published = await definitionsIn(registry, badEntries, (name) => terse.has(name)).catch((error) => {
      if (!isRefusal(error)) throw error;
      badEntries.report('the methods of some services cannot be listed', 'definitions', error);
    });
    return listed.map((service) => {
      const methods = published?.get(serviceKey(service))?.definition.methods ?? [];
      return service.methods.length ? service : { ...service, methods: distinct(methods.map(({ name }) => name)) };
    });
  });
}

/** One definition for each service, in order of name. Providers publish them from 2.7, and they outlive them. */
export function readPublishedDefinitions(
  address: string,
  options: CatalogOptions & { readonly include?: ((interfaceName: string) => boolean) | undefined } = {},
): Promise<PublishedDefinition[]> {
  return consult(address, options, async (registry, badEntries) => {
    const published = await definitionsIn(registry, badEntries, options.include ?? (() => true));
    return [...published.values()].sort((a, b) => inOrder(a.service, b.service));
  });
}

async function consult<T>(
  address: string,
  { timeout = DEFAULT_TIMEOUT, logger = silentLogger }: CatalogOptions,
  work: (registry: Registry, badEntries: BadEntryLog, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const badEntries = new BadEntryLog(logger);
  const done = new AbortController();
  setMaxListeners(0, done.signal);
  try {
    const { registry, result } = await connectAnd(parseRegistryAddress(address), timeout, { badEntries }, (connected) =>
      work(connected, badEntries, done.signal),
    );
    await registry.close();
    return result;
  } finally {
    done.abort();
  }
}

async function definitionsIn(
  registry: Registry,
  badEntries: BadEntryLog,
  include: (interfaceName: string) => boolean,
): Promise<Map<string, Definition>> {
  const texts = await registry.definitions((name) => isUserInterface(name) && include(name));
  const found = [...texts.keys()].sort().flatMap((at) => badEntries.parse(at, () => parseDefinition(texts.get(at)!)));
  return new Map(found.map((entry) => [serviceKey(entry.service), entry]));
}

function parseDefinition(json: string): Definition {
  const definition = definitionSchema.parse(JSON.parse(json));
  const { canonicalName, parameters } = definition;
  for (const key of Object.keys(parameters)) if (/(^|\.)token$/.test(key)) delete parameters[key];
  return { service: serviceOf({ path: canonicalName, parameters }), definition };
}

function summarize(endpoints: readonly Endpoint[]): ListedService {
  const all = (key: string): string[] => distinct(endpoints.flatMap(({ parameters }) => commaList(parameters[key])));
  const providers = distinct(endpoints.map(addressOf));
  return { ...endpoints[0]!.service, methods: all('methods'), applications: all('application'), providers };
}

const isUserInterface = (name: string): boolean => isJavaName(name) && !name.startsWith(METADATA_SERVICE);

const distinct = (names: readonly string[]): string[] => [...new Set(names)].sort();

const inOrder = (a: ServiceId, b: ServiceId): number =>
  a.name.localeCompare(b.name, 'en') ||
  a.group.localeCompare(b.group, 'en') ||
  a.version.localeCompare(b.version, 'en');
