// Providers, or a registry, behind a bridge in this process.
import { type DubboError, messageOf } from '../../../shared/errors.ts';
import { DEFAULT_PAYLOAD } from '../../../shared/wire/frame.ts';
import { createBridge } from '../../bridge.ts';
import { protectionsFor } from '../../gateway/protections.ts';
import { loadDefinitions } from '../../generate/index.ts';
import { listOffers } from '../../registry/offers.ts';
import { parseAddress } from '../../router/fixed-directory.ts';
import { type BridgeOptions, bridgeSchema } from '../../server/options.ts';
import { redactSecrets, silentLogger } from '../../support/logger.ts';
import { type Backend, socketUrlOf } from './backend.ts';
import type { Setup } from './setup.ts';
import { LOOPBACK, onUsualPortOrAny, type Site } from './site.ts';

/** The user is the only client, and could call anything at these addresses with `dubbo-ws call`. */
export function withEverythingExposed(options: BridgeOptions): BridgeOptions {
  if (options.expose?.length) return options;
  const orAll = (given: readonly string[] = []): readonly string[] => (given.length ? given : ['*']);
  return {
    ...options,
    expose: ['*'],
    allowClasses: orAll(options.allowClasses),
    allowAttachments: orAll(options.allowAttachments),
  };
}

/** It has a port of its own only if `port` names one. The page does not use that. */
export async function ownBridge(options: BridgeOptions, site: Site): Promise<Backend> {
  const origins = [...site.origins, ...(options.origins ?? [])];
  const bridge = createBridge({ ...options, origins, describe: true, shutdownTimeout: 1000 });
  bridge.attach(site.admitted);
  const listening =
    options.port === undefined
      ? undefined
      : await onUsualPortOrAny(options.port, (port) => bridge.listen({ port, host: LOOPBACK }));
  const address = addressIn(options);
  return {
    addresses: { ...(listening && { Bridge: listening.url }), [options.registry ? 'Registry' : 'Provider']: address },
    async setup() {
      const found = await discover(options).catch((error) => ({ problem: redactSecrets(messageOf(error)) }));
      return { backend: 'own', address, bridge: listening?.url ?? socketUrlOf(site), ...found };
    },
    close: () => bridge.close(),
  };
}

const addressIn = ({ registry, providers = [] }: BridgeOptions): string =>
  (registry ? [registry] : providers).map((it) => redactSecrets(it.replace(/(?<=\/\/)[^?]*@/, ''))).join(', ');

/** What is on offer now, and the types that it has published, as far as the bridge would let them out. */
export async function discover(given: BridgeOptions): Promise<Pick<Setup, 'offers' | 'types' | 'problem'>> {
  const options = bridgeSchema.parse(given);
  const { providers, registry, metadataCenter, definitions } = options;
  const found = await listOffers(providers.map(parseAddress), registry, options);
  const untyped = found.map(({ name }) => name).filter((name) => !definitions.some((it) => it.name === name));
  let problem: string | undefined;
  const published =
    registry && untyped.length
      ? await loadDefinitions([registry], { metadataCenter, include: untyped }).catch((error: DubboError) => {
          if (error.code !== 'not_found') problem = `the published types cannot be read: ${error.message}`;
          return [];
        })
      : [];
  const all = { ...options, definitions: [...definitions, ...published], payload: options.payload ?? DEFAULT_PAYLOAD };
  const { exposure } = protectionsFor(all, silentLogger);
  return { offers: exposure.narrow(found), types: exposure.description, problem };
}
