// The options that say where providers are and how to call them, which a bridge and `direct()` share.
import { z } from 'zod';
import { type Logger, silentLogger } from './logger.ts';
import { parseRegistryAddress } from './registry/address.ts';
import { RegistryDirectory } from './registry/registry-directory.ts';
import type { Directory } from './router/directory.ts';
import { type Address, FixedDirectory } from './router/fixed-directory.ts';
import { settingsSchema } from './router/settings.ts';

export const loggerSchema = z
  .custom<Logger>((value) => typeof (value as Logger | null)?.warn === 'function', 'expected a logger such as pino')
  .default(silentLogger);

export const routingSchema = settingsSchema.extend({
  /** This consumer's name, as providers and routing rules see it. */
  application: z.string().min(1).default('dubbo-ws'),
  logger: loggerSchema,
});

export type RoutingOptions = z.output<typeof routingSchema>;

export function openDirectory(
  addresses: readonly Address[],
  registry: string | undefined,
  options: RoutingOptions,
): Directory {
  if (registry === undefined) return new FixedDirectory(addresses);
  return new FixedDirectory(addresses, new RegistryDirectory(parseRegistryAddress(registry), options));
}
