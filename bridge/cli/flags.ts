import { type Command, Option } from 'commander';

/** The parser of a flag that repeats. */
export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Each flag of `providerTls`, its key there, and its help. */
export const PROVIDER_TLS_FLAGS = [
  ['--provider-ca-file <file>', 'caFile', "the authorities of providers' certificates, in PEM"],
  ['--provider-cert-file <file>', 'certFile', 'a certificate chain to show to providers, for mutual TLS'],
  ['--provider-key-file <file>', 'keyFile', 'its private key'],
  ['--provider-servername <name>', 'servername', "the name in providers' certificates (default: their host)"],
  ['--provider-verify <how>', 'verify', 'full, authority for any name, or none (default: full)'],
] as const;

export const PROVIDER_TLS_HEADING = 'TLS to providers; any of these turns it on:';

export interface ProviderTlsFlags {
  readonly providerCaFile?: string;
  readonly providerCertFile?: string;
  readonly providerKeyFile?: string;
  readonly providerServername?: string;
  readonly providerVerify?: string;
}

export function withProviderTlsFlags(command: Command): Command {
  for (const [flag, , help] of PROVIDER_TLS_FLAGS)
    command.addOption(new Option(flag, help).helpGroup(PROVIDER_TLS_HEADING));
  return command;
}

/** Not yet checked; nothing if no such flag was given. */
export function providerTlsIn(flags: ProviderTlsFlags): object | undefined {
  const given = PROVIDER_TLS_FLAGS.flatMap(([flag, key]) => {
    const value = flags[new Option(flag).attributeName() as keyof ProviderTlsFlags];
    return value === undefined ? [] : [[key, value]];
  });
  return given.length ? Object.fromEntries(given) : undefined;
}
