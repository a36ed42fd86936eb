import type { Command } from 'commander';

export function addGenerateCommand(program: Command): void {
  program.command('generate').description('write TypeScript definitions from API jars or from a registry');
}
