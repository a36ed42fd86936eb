import { DubboError, messageOf } from '../../shared/errors.ts';
import type { Logger } from '../support/logger.ts';
import type { RegistryAddress } from './address.ts';
import { type Centres, closeCentres, distinctIn, openCentres, type Roles } from './centres.ts';
import { NacosRegistry } from './nacos/nacos-registry.ts';
import type { Registry, RegistryEvents } from './registry.ts';
import { ZooKeeperRegistry } from './zookeeper/zookeeper-registry.ts';

/** It connects at `start`. */
export function openRegistry(address: RegistryAddress, events: RegistryEvents): Registry {
  return address.kind === 'zookeeper' ? new ZooKeeperRegistry(address, events) : new NacosRegistry(address, events);
}

/**
 * Connects to each address and does `work`. It gives up, and closes them, at the first failure or after `timeout`; the
 * error says which one. Otherwise they stay open, and `events` hear what befalls them from then on.
 */
export async function connectAnd<T>(
  addresses: Roles<RegistryAddress>,
  timeout: number,
  events: Pick<RegistryEvents, 'badEntries'> & Partial<RegistryEvents>,
  work: (centres: Centres) => Promise<T>,
): Promise<{ centres: Centres; result: T }> {
  const unconnected = new Set(distinctIn(addresses));
  let culprit: RegistryAddress | undefined;
  let listener: { connected?(address: RegistryAddress): void; lost?(error: DubboError): void };
  const centres = openCentres(addresses, (address) =>
    openRegistry(address, {
      badEntries: events.badEntries,
      connected: () => listener.connected?.(address),
      lost: (error) => {
        culprit ??= address;
        listener.lost?.(error);
      },
    }),
  );
  let timer: NodeJS.Timeout | undefined;
  try {
    const result = await new Promise<T>((resolve, reject) => {
      listener = {
        connected(address) {
          unconnected.delete(address);
          if (!unconnected.size) work(centres).then(resolve, reject);
        },
        lost: reject,
      };
      // This is also what keeps the process running meanwhile.
      timer = setTimeout(reject, timeout, new DubboError('timeout', `the registry gave no answer in ${timeout} ms`));
      for (const registry of distinctIn(centres)) registry.start();
    });
    listener = events;
    return { centres, result };
  } catch (error) {
    const { label } = culprit ?? [...unconnected][0] ?? addresses.registry;
    await closeCentres(centres);
    throw new DubboError(error instanceof DubboError ? error.code : 'unavailable', `${label}: ${messageOf(error)}`);
  } finally {
    clearTimeout(timer);
  }
}

/** Logs each outage once, however many attempts fail during it. */
export function logOutages({ label }: RegistryAddress, logger: Logger): Omit<RegistryEvents, 'badEntries'> {
  let isReported = false;
  return {
    connected: () => {
      isReported = false;
      logger.info({ registry: label }, 'registry is connected');
    },
    lost: ({ message }) => {
      if (!isReported) logger.warn({ registry: label, reason: message }, 'registry is unreachable; retrying');
      isReported = true;
    },
  };
}
