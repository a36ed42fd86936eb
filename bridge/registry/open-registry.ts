import { DubboError, messageOf } from '../../shared/errors.ts';
import type { Logger } from '../support/logger.ts';
import type { RegistryAddress } from './address.ts';
import { NacosRegistry } from './nacos/nacos-registry.ts';
import type { Registry, RegistryEvents } from './registry.ts';
import { ZooKeeperRegistry } from './zookeeper/zookeeper-registry.ts';

/** It connects at `start`. */
export function openRegistry(address: RegistryAddress, events: RegistryEvents): Registry {
  return address.kind === 'zookeeper' ? new ZooKeeperRegistry(address, events) : new NacosRegistry(address, events);
}

/**
 * Connects and does `work`. It gives up, and closes the registry, at the first failure or after `timeout`; the
 * error says which registry. Otherwise the registry stays open, and `events` hear what befalls it from then on.
 */
export async function connectAnd<T>(
  address: RegistryAddress,
  timeout: number,
  events: Pick<RegistryEvents, 'badEntries'> & Partial<RegistryEvents>,
  work: (registry: Registry) => Promise<T>,
): Promise<{ registry: Registry; result: T }> {
  let listener: Partial<RegistryEvents>;
  const registry = openRegistry(address, {
    badEntries: events.badEntries,
    connected: () => listener.connected?.(),
    lost: (error) => listener.lost?.(error),
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    const result = await new Promise<T>((resolve, reject) => {
      listener = { connected: () => void work(registry).then(resolve, reject), lost: reject };
      // This is also what keeps the process running meanwhile.
      timer = setTimeout(reject, timeout, new DubboError('timeout', `the registry gave no answer in ${timeout} ms`));
      registry.start();
    });
    listener = events;
    return { registry, result };
  } catch (error) {
    await registry.close();
    const code = error instanceof DubboError ? error.code : 'unavailable';
    throw new DubboError(code, `${address.label}: ${messageOf(error)}`);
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
