import { type Caller, startJavaCaller } from '../java-caller.ts';
import {
  COST_COLUMNS,
  type Comparison,
  type Cost,
  costCells,
  costOf,
  figure,
  inTurns,
  median,
  type Plan,
  pluck,
  printTable,
  ratio,
  ratios,
} from '../report.ts';
import { startWorker } from '../worker.ts';
import type { commands } from '../workers/caller.ts';
import { inFlightFor, LARGE, labels, type Method } from '../workloads.ts';

export async function direct({ providerPort, rounds, seconds }: Plan): Promise<Comparison[]> {
  using ours = startWorker<typeof commands>('caller');
  using dubbo2 = startWorker<typeof commands>('caller');
  using sofa = startWorker<typeof commands>('caller');
  using java = await startJavaCaller(providerPort);
  await ours.connect('dubbo-ws', providerPort);
  await dubbo2.connect('dubbo2.js', providerPort);
  await sofa.connect('sofa-rpc-node', providerPort);

  const table: string[][] = [];
  const carried: string[][] = [];
  const comparisons: Comparison[] = [];
  for (const method of Object.keys(labels) as Method[]) {
    const load = { inFlight: inFlightFor(method), seconds };
    const turn = (caller: Caller) => () => costOf(caller, () => caller.run(method, load));
    // The JVMs need longer than the rounds give them.
    await java.run(method, { ...load, seconds: 20 * seconds });
    // Sending a byte[] as `[B` hangs one Node peer and throws in the other.
    const nodePeers = method === 'sendBytes' ? {} : { 'dubbo2.js': turn(dubbo2), 'sofa-rpc-node': turn(sofa) };
    const costs = await inTurns<string, Cost>(rounds, {
      'dubbo-ws': turn(ours),
      ...(nodePeers as object),
      'Java 3.3': turn(java),
    });
    const cpu = (name: string): number[] => pluck(costs[name]!, 'cpu');
    for (const [name, turns] of Object.entries(costs)) {
      const isOurs = name === 'dubbo-ws';
      table.push([
        isOurs ? labels[method] : '',
        name,
        ...costCells(turns),
        isOurs ? '' : ratio(cpu('dubbo-ws'), cpu(name)),
      ]);
    }
    const [peer = 'Java 3.3'] = Object.keys(nodePeers).sort((a, b) => median(cpu(a)) - median(cpu(b)));
    comparisons.push({ label: `direct(): ${labels[method]}`, peer, share: median(ratios(cpu('dubbo-ws'), cpu(peer))) });
    const perSecond = median(pluck(costs['dubbo-ws']!, 'perSecond'));
    if (method.endsWith('Bytes')) carried.push([labels[method], figure(perSecond), figure((perSecond * LARGE) / 1e6)]);
  }
  printTable('Calling with no bridge', ['', 'Client', ...COST_COLUMNS, 'Our CPU over theirs'], table);
  printTable('What one connection carries', ['', 'Calls/s', 'MB/s'], carried);
  return comparisons;
}
