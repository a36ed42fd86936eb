// The seam behind which all that is specific to ZooKeeper or Nacos stays.
import { DubboError } from '../../shared/errors.ts';
import type { ServiceId } from '../../shared/service.ts';
import type { Parameters } from '../router/directory.ts';
import type { BadEntryLog } from './bad-entry-log.ts';
import type { DubboUrl } from './url.ts';
import type { Read } from './watchable-fact.ts';

/** One process of an application. */
export interface Instance {
  readonly host: string;
  readonly port: number;
  readonly metadata: Parameters;
  /** Tells one run of a process from the next, where the registry records it. */
  readonly registeredAt?: number | undefined;
}

export interface RegistryEvents {
  /** At first, and after each loss. Watches and registrations from before may be gone. */
  readonly connected: () => void;
  /** The connection has broken, or every server has been tried once more in vain. */
  readonly lost: (error: DubboError) => void;
  readonly badEntries: BadEntryLog;
}

/**
 * Operations fail with `unavailable` unless connected, with `forbidden` for want of a login, and with `not_found` where
 * the server lacks the API. Errors name no address, since a bridge's clients may see them.
 * No idle socket or timer of a registry keeps the process running.
 */
export interface Registry {
  /** Connects, and does so again whenever needed until it is closed. */
  start(): void;
  /** The URLs registered at interface level, of every protocol, and of every version and group unless one is `enough`. */
  providers(read: Read, interfaceName: string, enough?: ServiceId): Promise<DubboUrl[]>;
  /** The mapping: the applications that have said that they serve an interface. */
  applications(read: Read, interfaceName: string): Promise<string[]>;
  /** Dubbo 2.7 writes that in the configuration centre. */
  applicationsOf27(read: Read, interfaceName: string): Promise<string[]>;
  /** Every name that may have instances, Dubbo's or not. */
  allApplications(read: Read): Promise<string[]>;
  instances(read: Read, application: string): Promise<Instance[]>;
  /** The JSON that an application with `metadata-type=remote` has stored. */
  storedMetadata(application: string, revision: string): Promise<string | undefined>;
  /** The YAML of a rule, by a name such as `shop.tag-router`. */
  rule(read: Read, name: string): Promise<string | undefined>;
  /** Overrides and routes in the form that consoles wrote before 2.7. */
  urlRules(read: Read, interfaceName: string): Promise<DubboUrl[]>;
  /** Every interface that is registered at interface level, and maybe names that are none. */
  interfaces(read: Read): Promise<string[]>;
  /** Every interface that has a mapping. Nothing where the server cannot be searched. */
  mappedInterfaces(read: Read): Promise<string[] | undefined>;
  /** The JSON of each published service definition, by where it is kept. Nothing where the server cannot be searched. */
  definitions(include: (interfaceName: string) => boolean): Promise<Map<string, string> | undefined>;
  /** One of those by its name, from a kind of server that cannot always be searched. */
  definition?(service: ServiceId, application: string): Promise<string | undefined>;
  /** Holds until the connection is lost or closed. Harmless to repeat. */
  register(provider: DubboUrl): Promise<void>;
  close(): Promise<void>;
}

/** The registry has answered, and the answer is no. A login may open one part of it and not another. */
export const isRefusal = (error: unknown): error is DubboError =>
  error instanceof DubboError && (error.code === 'forbidden' || error.code === 'not_found');

export const isOutage = (error: unknown): boolean => error instanceof DubboError && error.code === 'unavailable';
