import { type Command, Option } from 'commander';
import type { LongAs } from '../generate/print-type-uses.ts';
import { collect } from './flags.ts';

interface Flags {
  out?: string;
  include?: string[];
  serviceVersion?: string;
  serviceGroup?: string;
  metadataCenter?: string;
  long: LongAs;
}

const FOOTER = `
Examples:
  dubbo-ws generate api.jar common.jar --out src/services.ts
  dubbo-ws generate provider.jar --include 'com.example.api.*' --service-version 1.0.0 --out src/services.ts
  dubbo-ws generate zookeeper://127.0.0.1:2181 --out src/services.ts`;

export function addGenerateCommand(program: Command): void {
  program
    .command('generate')
    .description('write TypeScript definitions from API jars or from a registry')
    .argument('<source...>', 'jars, or the address of a registry')
    .option('-o, --out <file>', 'the file to write (default: standard output)')
    .option('--include <interface>', 'only this service, or those in com.example.*; repeats', collect)
    .option('--service-version <version>', "the services' version; from a registry, only those that have it")
    .option('--service-group <group>', "the services' group; from a registry, only those that have it")
    .option('--metadata-center <url>', 'where definitions are, if not in the registry')
    .addOption(
      new Option('--long <type>', 'what a long comes out as').choices(['bigint', 'string', 'number']).default('bigint'),
    )
    .addHelpText('after', FOOTER)
    .action(run);
}

async function run(sources: string[], flags: Flags): Promise<void> {
  const { out, include, serviceVersion, serviceGroup, metadataCenter, long } = flags;
  const { generate } = await import('../generate/index.ts');
  const { text, services, types } = await generate(sources, {
    include,
    version: serviceVersion,
    group: serviceGroup,
    metadataCenter,
    long,
    onWarning: (message) => console.error(`warning: ${message}`),
  });
  if (out === undefined) return void process.stdout.write(text);
  const { writeGenerated } = await import('../generate/write-file.ts');
  const outcome = await writeGenerated(out, text);
  console.error(`${outcome} ${out}: ${count(services, 'service')}, ${count(types, 'type')}`);
}

const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? '' : 's'}`;
