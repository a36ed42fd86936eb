// The options that say where providers are and how to call them, which a bridge and `direct()` share.
import { z } from 'zod';
import { DubboError, show } from '../shared/errors.ts';
import { type Logger, redactSecrets, silentLogger } from './logger.ts';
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
  _options: RoutingOptions,
): Directory {
  if (registry !== undefined)
    throw new DubboError('invalid_argument', `${show(redactSecrets(registry))} is not a known kind of registry`);
  return new FixedDirectory(addresses);
}
