#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { fail, USAGE } from './exit.ts';
import { addServeCommand } from './serve-command.ts';

// Through the package's own name, which holds both in the sources and in `dist`.
const { version } = createRequire(import.meta.url)('dubbo-ws/package.json') as { version: string };

const program = new Command('dubbo-ws')
  .description('Call Apache Dubbo services from a browser, from Node and from the command line.')
  .version(version)
  .exitOverride(({ exitCode }) => process.exit(exitCode && USAGE));

addServeCommand(program);

process.on('uncaughtException', fail);
program.parseAsync().catch(fail);
