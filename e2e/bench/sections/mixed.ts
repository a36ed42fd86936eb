import { type Comparison, inTurns, middle, type Plan, pluck, printTable } from '../report.ts';
import { startWorker } from '../worker.ts';
import type { commands } from '../workers/caller.ts';

export async function mixed({ providerPort, rounds, seconds }: Plan): Promise<Comparison[]> {
  using caller = startWorker<typeof commands>('caller');
  const results = await inTurns(rounds, {
    'No large calls': () => caller.mix(providerPort, {}, false, seconds),
    'Beside 500 KB results, `connections: 0`': () => caller.mix(providerPort, { connections: 0 }, true, seconds),
    'Beside 500 KB results, `connections: 2`': () => caller.mix(providerPort, { connections: 2 }, true, seconds),
  });
  const rows = Object.entries(results).map(([label, turns]) => [
    label,
    ...[0, 1].flatMap((service) =>
      (['p50', 'p99'] as const).map((key) =>
        middle(
          pluck(
            turns.map((turn) => turn[service]!),
            key,
          ),
        ),
      ),
    ),
  ]);
  printTable('Small calls beside large ones, µs', ['', 'Same service, p50', 'p99', 'Other service, p50', 'p99'], rows);
  return [];
}
