import { z } from 'zod';
import { DubboError, show } from '../../shared/errors.ts';
import { type ServiceId, serviceId } from '../../shared/service.ts';
import type { Protocol } from '../protocols/connection.ts';
import { redactSecrets } from '../support/logger.ts';
import type { Directory, Endpoint, Listing, Parameters } from './directory.ts';
import { fromText, settingsSchema } from './settings.ts';

const DEFAULT_PORTS: Record<Protocol, number> = { dubbo: 20_880, tri: 50_051 };

/** Whether it starts like a provider's address, and not like a registry's or a bridge's. */
export const isProviderAddress = (text: string): boolean => /^\s*(dubbo|tri):\/\//i.test(text);

/** Other parameters pass unchecked, so that a provider's whole URL can be pasted. */
const checked = new Map<string, z.ZodType>(
  Object.entries({
    ...settingsSchema.shape,
    weight: z.int().min(0),
    warmup: z.int().min(0),
    'ssl-enabled': z.boolean(),
  }),
);

/** `dubbo://host:port`, or `dubbo://host:port/service` for a provider of that service alone; or the same with `tri`. */
export interface Address {
  readonly protocol: Protocol;
  readonly host: string;
  readonly port: number;
  readonly path: string;
  readonly parameters: Parameters;
}

export function parseAddress(text: string): Address {
  const refuse = (reason: string): never => {
    throw new DubboError('invalid_argument', `${show(redactSecrets(text))} ${reason}`);
  };
  const match = /^(dubbo|tri):\/\/(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?(?:\/([^?\s]*))?(?:\?(.*))?$/i.exec(
    text.trim(),
  );
  const [, scheme, ipv6, name, portText, path = '', query = ''] =
    match ?? refuse('is not like dubbo://127.0.0.1:20880 or tri://127.0.0.1:50051');
  const protocol = scheme!.toLowerCase() as Protocol;
  const port = Number(portText ?? DEFAULT_PORTS[protocol]);
  if (port < 1 || port > 65_535) refuse('has no valid port');
  // In a Dubbo address a plus sign is itself, as in a token in base 64.
  const parameters = Object.fromEntries(new URLSearchParams(query.replaceAll('+', '%2B')));
  for (const [key, value] of Object.entries(parameters)) {
    // A method's own setting has the method's name before it.
    const problem = checked.get(key.slice(key.indexOf('.') + 1))?.safeParse(fromText(value)).error?.issues[0];
    if (problem) refuse(`has a wrong ${key}: ${problem.message}`);
  }
  return { protocol, host: (ipv6 ?? name)!, port, path, parameters };
}

/** The one interface that an address serves; empty if it serves all. */
export const interfaceAt = ({ path, parameters }: Address): string => parameters.interface ?? path;

export function endpointAt({ protocol, host, port, path, parameters }: Address, service: ServiceId): Endpoint {
  const isListed = path !== '' && 'version' in parameters && 'group' in parameters;
  return { protocol, host, port, path: path || service.name, service, isListed, parameters: {}, overrides: parameters };
}

/** What an address names is served by those addresses alone; everything else by `fallback`, or the other addresses. */
export class FixedDirectory implements Directory {
  readonly #addresses: readonly Address[];
  readonly #fallback: Directory | undefined;

  constructor(addresses: readonly Address[], fallback?: Directory) {
    if (fallback && addresses.some(({ path }) => !path)) {
      const form = 'dubbo://host:port/com.example.Service';
      throw new DubboError('invalid_argument', `beside a registry, a provider must name its service: ${form}`);
    }
    this.#addresses = addresses;
    this.#fallback = fallback;
  }

  get status(): Directory['status'] {
    return this.#fallback?.status ?? 'current';
  }

  start(): void {
    this.#fallback?.start();
  }

  watch(service: ServiceId, onListing: (listing: Listing) => void): () => void {
    const named = this.#addresses.filter((address) => interfaceAt(address) === service.name);
    if (!named.length && this.#fallback) return this.#fallback.watch(service, onListing);
    const candidates = named.length ? named : this.#addresses.filter(({ path }) => !path);
    // An address that gives a version or a group serves that one alone.
    const variantAt = ({ parameters }: Address): ServiceId => serviceId(service.name, { ...service, ...parameters });
    const serves = (address: Address): boolean => {
      const { version, group } = variantAt(address);
      return version === service.version && group === service.group;
    };
    onListing({
      endpoints: candidates.filter(serves).map((address) => endpointAt(address, service)),
      variants: candidates.map(variantAt),
    });
    return () => {};
  }

  async close(): Promise<void> {
    await this.#fallback?.close();
  }
}
