import { type Comparison, figure, inTurns, middle, type Plan, pluck, printTable, ratio } from '../report.ts';
import { startWorker } from '../worker.ts';
import type { commands as middleCommands } from '../workers/middle.ts';
import type { Costly, commands } from '../workers/neighbours.ts';

const COSTLY: readonly Costly[] = ['700,000 decimals', '900,000 empty lists', '7,000,000 ints'];

export async function neighbours({ providerPort, rounds }: Plan): Promise<Comparison[]> {
  const rows: string[][] = [];
  for (const [kind, label] of [
    ['open', 'walked'],
    ['guarded', 'rewritten'],
  ] as const) {
    using bridge = startWorker<typeof middleCommands>('middle');
    using sender = startWorker<typeof commands>('neighbours');
    using neighbour = startWorker<typeof commands>('neighbours');
    const port = await bridge.listen(kind, providerPort);
    await neighbour.waitBeside(port);
    const turn = (costly: Costly) => async () => {
      const before = await bridge.cpu();
      await neighbour.longestWait();
      await sender.send(port, costly);
      return { wait: await neighbour.longestWait(), cpu: ((await bridge.cpu()) - before) / 1000 };
    };
    const results = await inTurns(Math.ceil(rounds / 2), Object.fromEntries(COSTLY.map((it) => [it, turn(it)])));
    for (const [costly, turns] of Object.entries(results)) {
      const [waits, cpu] = [pluck(turns, 'wait'), pluck(turns, 'cpu')];
      rows.push([`${costly}, ${label}`, middle(cpu), middle(waits), figure(Math.max(...waits)), ratio(waits, cpu)]);
    }
  }
  const columns = ['', "The bridge's CPU", "A neighbour's longest wait", 'In the worst round', 'Wait over CPU'];
  printTable('Beside one costly call, ms', columns, rows);
  return [];
}
