import { type ProviderTlsOptions, providerTlsSchema } from '../protocols/tls.ts';
import { validate } from '../support/validate-options.ts';
import { type ProviderTlsFlags, providerTlsIn } from './flags.ts';

export const providerTlsFrom = (flags: ProviderTlsFlags): ProviderTlsOptions | undefined =>
  validate(providerTlsSchema.optional(), providerTlsIn(flags), 'TLS to providers');
