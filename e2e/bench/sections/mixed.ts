import { type Comparison, inFreshProcesses, inTurns, middle, type Plan, pluck, printTable } from '../report.ts';
import { startWorker } from '../worker.ts';
import type { commands } from '../workers/caller.ts';

export async function mixed(plan: Plan): Promise<Comparison[]> {
  const { providerPort, rounds, seconds } = plan;
  const { all = {} } = await inFreshProcesses(plan, async () => {
    using caller = startWorker<typeof commands>('caller');
    return {
      all: await inTurns(rounds, {
        'No large calls': () => caller.mix(providerPort, {}, false, seconds / 2),
        'Beside 500 KB results, `connections: 0`': () =>
          caller.mix(providerPort, { connections: 0 }, true, seconds / 2),
        'Beside 500 KB results, `connections: 2`': () =>
          caller.mix(providerPort, { connections: 2 }, true, seconds / 2),
      }),
    };
  });
  const rows = Object.entries(all).map(([label, starts]) => [
    label,
    ...(['same50', 'same99', 'other50', 'other99'] as const).map((key) => middle(pluck(starts, key))),
  ]);
  printTable('Small calls beside large ones, µs', ['', 'Same service, p50', 'p99', 'Other service, p50', 'p99'], rows);
  return [];
}
