// Java keeps providers in its registry, rules in its configuration centre, and the mapping, stored metadata and
// definitions in its metadata centre. The registry serves as each centre that has no address of its own.
import type { Parameters } from '../router/directory.ts';
import { parseRegistryAddress, type RegistryAddress, renameAddress } from './address.ts';
import type { Registry } from './registry.ts';

export interface CentreOptions {
  /** Where rules are, if not in the registry. `N/A` for nowhere. */
  readonly configCenter?: string | undefined;
  /** Where the mapping, stored metadata and definitions are, if not in the registry. `N/A` for nowhere. */
  readonly metadataCenter?: string | undefined;
}

/** A centre that is the registry is the very same object. */
export interface Roles<T> {
  readonly registry: T;
  readonly configCenter: T | undefined;
  readonly metadataCenter: T | undefined;
}

export interface Centres extends Roles<Registry> {
  /** Those of the registry's address. */
  readonly parameters: Parameters;
}

export function parseCentres(registryText: string, options: CentreOptions = {}): Roles<RegistryAddress> {
  const registry = parseRegistryAddress(registryText);
  function parse(option: keyof CentreOptions): RegistryAddress | undefined {
    const text = options[option];
    if (text === undefined) return registry;
    return /^N\/A$/i.test(text) ? undefined : renameAddress(option, () => parseRegistryAddress(text));
  }
  return { registry, configCenter: parse('configCenter'), metadataCenter: parse('metadataCenter') };
}

/** Opens each address once. */
export function openCentres(
  { registry, configCenter, metadataCenter }: Roles<RegistryAddress>,
  open: (address: RegistryAddress) => Registry,
): Centres {
  const main = open(registry);
  const centre = (option: keyof CentreOptions, address: RegistryAddress | undefined): Registry | undefined =>
    address === registry ? main : address && renameAddress(option, () => open(address));
  return {
    registry: main,
    configCenter: centre('configCenter', configCenter),
    metadataCenter: centre('metadataCenter', metadataCenter),
    parameters: registry.parameters,
  };
}

/** Each of them once. */
export const distinctIn = <T>({ registry, configCenter, metadataCenter }: Roles<T>): T[] => [
  ...new Set([registry, configCenter ?? registry, metadataCenter ?? registry]),
];

export async function closeCentres(centres: Centres): Promise<void> {
  await Promise.all(distinctIn(centres).map((registry) => registry.close()));
}
