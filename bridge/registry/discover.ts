// Finds the providers of an interface at both levels of a registry, and merges them.
import { type ServiceId, serviceKey } from '../../shared/service.ts';
import { DEFAULT_PAYLOAD } from '../../shared/wire/frame.ts';
import { type Endpoint } from '../router/directory.ts';
import { groupBy } from '../support/group-by.ts';
import { addressOf } from '../support/ip-addresses.ts';
import type { BadEntryLog } from './bad-entry-log.ts';
import { type Member, memberOf } from './instance.ts';
import { type Export, fetchExports, type MetadataContext } from './metadata.ts';
import { isRefusal } from './registry.ts';
import { commaList, type DubboUrl, serviceOf, withDefaults } from './url.ts';
import type { Read } from './watchable-fact.ts';

export interface DiscoveryContext extends MetadataContext {
  readonly badEntries: BadEntryLog;
}

export interface Found extends Endpoint {
  readonly level: 'interface' | 'application';
}

/** A part of the registry whose providers are not known now. */
export interface Gap {
  /** Why, in words that name no address. Nothing while an answer may yet come. */
  readonly hint: string | undefined;
  readonly covers: (endpoint: Found) => boolean;
}

export interface Discovery {
  /** Of every version and group. */
  readonly endpoints: readonly Found[];
  /** What is offered on a protocol that we do not speak. */
  readonly foreign: readonly { readonly service: ServiceId; readonly protocol: string }[];
  readonly gaps: readonly Gap[];
  readonly applications: readonly string[];
}

export const identityOf = (endpoint: Endpoint): string => `${addressOf(endpoint)} ${serviceKey(endpoint.service)}`;

/** `known` are applications to look at even if the mapping has lost them, since they write it only when they start. */
export async function discover(
  read: Read,
  interfaceName: string,
  context: DiscoveryContext,
  known: readonly string[] = [],
): Promise<Discovery> {
  const { registry, badEntries } = context;
  const gaps: Gap[] = [];

  function unlessRefused<T>(part: Promise<T[]>, covers: Gap['covers']): Promise<T[]> {
    return part.catch((error) => {
      if (!isRefusal(error)) throw error;
      badEntries.report('a part of the registry cannot be read', interfaceName, error);
      gaps.push({ hint: error.message, covers });
      return [];
    });
  }

  async function urlsOfApplication(application: string): Promise<DubboUrl[]> {
    const instances = await unlessRefused(
      registry.instances(read, application),
      ({ level, parameters }) => level === 'application' && parameters.application === application,
    );
    const running = instances.flatMap(
      (instance) =>
        badEntries.parse(`${application} at ${addressOf(instance)}`, () => memberOf(application, instance))[0] ?? [],
    );
    const revisions = groupBy(running, (member) =>
      JSON.stringify(['metadata', application, member.revision ?? member]),
    );
    return (await Promise.all(Array.from(revisions, ([key, members]) => urlsOfRevision(key, members)))).flat();
  }

  async function urlsOfRevision(key: string, members: readonly Member[]): Promise<DubboUrl[]> {
    let hint: string | undefined;
    const exports = await read<Export[] | undefined>({
      key,
      isRemote: true,
      load: () => fetchExports(members, context),
    }).catch((error: unknown) => {
      if (!context.signal.aborted)
        badEntries.report("an application's metadata cannot be read", members[0]!.application, error);
      hint = hintFor(members[0]!);
      return undefined;
    });
    if (!exports) gaps.push({ hint, covers: (endpoint) => members.some((member) => listensAt(member, endpoint)) });
    return (exports ?? [])
      .filter(({ parameters, path }) => (parameters.interface || path) === interfaceName)
      .flatMap((service) => members.map((member) => urlAt(member, service)));
  }

  const [registered, mapped] = await Promise.all([
    unlessRefused(registry.providers(read, interfaceName), ({ level }) => level === 'interface'),
    unlessRefused(registry.applications(read, interfaceName), () => false),
  ]);
  const applications = [...new Set([...known, ...mapped])];
  const derived = (await Promise.all(applications.map(urlsOfApplication))).flat();
  return { ...merge(interfaceName, registered, derived), gaps, applications };
}

function merge(
  interfaceName: string,
  registered: DubboUrl[],
  derived: DubboUrl[],
): Pick<Discovery, 'endpoints' | 'foreign'> {
  const endpoints = new Map<string, Found>();
  const foreign: Discovery['foreign'][number][] = [];
  function add(urls: readonly DubboUrl[], level: Found['level']): void {
    for (const url of urls) {
      const endpoint = { ...endpointOf(url), level };
      if (endpoint.service.name !== interfaceName) continue;
      if (speaksDubbo(url)) endpoints.set(identityOf(endpoint), endpoint);
      else foreign.push({ service: endpoint.service, protocol: url.protocol });
    }
  }
  // Of the URLs for one service at one address, the last counts. That of a killed process outlives it for a while,
  // with a token that no longer holds, so the newest goes last. One without a start time cannot be told from such.
  const startOf = ({ parameters }: DubboUrl): number => Number(parameters.timestamp) || 0;
  const undated = registered.filter((url) => !startOf(url));
  const dated = registered.filter(startOf).sort((a, b) => startOf(a) - startOf(b));
  add(undated, 'interface');
  add(derived, 'application');
  add(dated, 'interface');
  return { endpoints: [...endpoints.keys()].sort().map((identity) => endpoints.get(identity)!), foreign };
}

/** A port that serves several protocols is registered under its main one alone. */
const speaksDubbo = ({ protocol, parameters }: DubboUrl): boolean =>
  protocol === 'dubbo' || commaList(parameters['ext.protocol']).includes('dubbo');

function endpointOf(url: DubboUrl): Endpoint {
  const service = serviceOf(url);
  const parameters = { payload: `${DEFAULT_PAYLOAD}`, ...withDefaults(url.parameters) };
  return { host: url.host, port: url.port, path: url.path || service.name, service, parameters, overrides: {} };
}

function urlAt({ host, port, ports, application, metadata }: Member, service: Export): DubboUrl {
  // The rest of an instance's metadata, such as its start time or its zone, holds for each of its services.
  const own = Object.entries(metadata).filter(([key]) => !/^(dubbo\.(metadata|endpoints)|version$|group$)/.test(key));
  return {
    ...service,
    host,
    port: service.port || (ports.get(service.protocol) ?? port),
    parameters: { ...Object.fromEntries(own), application, ...service.parameters },
  };
}

const listensAt = ({ host, port, ports }: Member, endpoint: Endpoint): boolean =>
  host === endpoint.host && [port, ...ports.values()].includes(endpoint.port);

function hintFor({ isStored, metadataService }: Member): string {
  const subject = 'an application that may provide it';
  if (isStored) return `${subject} has metadata-type=remote, and its metadata is not in this registry`;
  if (metadataService.protocol === 'dubbo') return `${subject} does not answer when asked for its metadata`;
  return `${subject} offers its metadata on tri alone: set dubbo.application.metadata-service-protocol=dubbo there`;
}
