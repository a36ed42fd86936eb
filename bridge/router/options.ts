// The options that say how to call providers, which a bridge and `direct()` share.
import { z } from 'zod';
import { providerTlsSchema } from '../protocols/tls.ts';
import { loggerSchema } from '../support/option-schemas.ts';
import { settingsSchema } from './settings.ts';

export const routingSchema = settingsSchema.extend({
  /** This consumer's name, as providers and routing rules see it. */
  application: z.string().min(1).default('dubbo-ws'),
  /** Where rules are, if not in the registry. `N/A` for nowhere. */
  configCenter: z.string().optional(),
  /** Where the mapping, stored metadata and definitions are, if not in the registry. `N/A` for nowhere. */
  metadataCenter: z.string().optional(),
  /** With it, providers are called over TLS unless their address has `ssl-enabled=false`. */
  providerTls: providerTlsSchema.optional(),
  logger: loggerSchema,
});

export type RoutingOptions = z.output<typeof routingSchema>;
