#!/usr/bin/env node
// The `dubbo-ws` command. Each subcommand loads its work when it runs, so that the others start quickly.
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addCallCommands } from './call-commands.ts';
import { fail, USAGE, usageError } from './exit.ts';
import { addGenerateCommand } from './generate.ts';
import { addServeCommand } from './serve-command.ts';

// Through the package's own name, which holds both in the sources and in `dist`.
const { version } = createRequire(import.meta.url)('dubbo-ws/package.json') as { version: string };

const program = new Command('dubbo-ws')
  .description('Call Apache Dubbo services from a browser, from Node and from the command line.')
  .version(version)
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .configureOutput({
    outputError: (text) =>
      fail(
        usageError(
          text
            .replace(/^error: /, '')
            .trim()
            .replace('\n(', ' ('),
        ),
      ),
  })
  .exitOverride(({ exitCode }) => process.exit(exitCode && USAGE));

addServeCommand(program);
addCallCommands(program);
addGenerateCommand(program);

// A reader that has seen enough, such as `head`, or a log collector that restarts, is no failure of ours.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => error.code === 'EPIPE' || fail(error));
}
process.on('uncaughtException', fail);
program.parseAsync().catch(fail);
