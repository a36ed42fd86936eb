import {
  COST_COLUMNS,
  type Comparison,
  type Cost,
  costCells,
  costOf,
  inTurns,
  median,
  middle,
  type Plan,
  pluck,
  printTable,
  ratio,
  ratios,
} from '../report.ts';
import { startWorker } from '../worker.ts';
import type { commands as driverCommands } from '../workers/driver.ts';
import type { commands } from '../workers/middle.ts';
import { inFlightFor, labels, type Method } from '../workloads.ts';

/** With large bodies, V8 otherwise spends much of the time on full collections of a small heap. */
const ROOMY_HEAP = '--initial-old-space-size=256';

export async function bridge({ providerPort, rounds, seconds }: Plan): Promise<Comparison[]> {
  using driver = startWorker<typeof driverCommands>('driver');
  using ours = startWorker<typeof commands>('middle');
  // `ws` as it installs. It finds the native unmasking that comes with our package, so that is switched off.
  using pipe = startWorker<typeof commands>('middle', { WS_NO_BUFFER_UTIL: '1' });
  using nativePipe = startWorker<typeof commands>('middle');
  using http = startWorker<typeof commands>('middle');
  using roomyOurs = startWorker<typeof commands>('middle', {}, [ROOMY_HEAP]);
  using roomyPipe = startWorker<typeof commands>('middle', { WS_NO_BUFFER_UTIL: '1' }, [ROOMY_HEAP]);
  const ports = new Map([
    [roomyOurs, await roomyOurs.listen('bridge', providerPort)],
    [roomyPipe, await roomyPipe.listen('pipe', providerPort)],
    [ours, await ours.listen('bridge', providerPort)],
    [pipe, await pipe.listen('pipe', providerPort)],
    [nativePipe, await nativePipe.listen('pipe', providerPort)],
    [http, await http.listen('http', providerPort)],
  ]);
  const turn = (worker: typeof ours, method: Method, inFlight: number) => (): Promise<Cost> => {
    const [port, load] = [ports.get(worker)!, { inFlight, seconds }];
    return costOf(worker, () =>
      worker === http
        ? driver.json(port, method, load)
        : driver.frames(port, worker === ours || worker === roomyOurs, method, load),
    );
  };

  // The provider's compiler first, in case this section runs alone.
  await driver.frames(ports.get(pipe)!, false, 'getRows', { inFlight: 64, seconds: 10 * seconds });

  const table: string[][] = [];
  const comparisons: Comparison[] = [];
  for (const method of Object.keys(labels) as Method[]) {
    const inFlight = inFlightFor(method);
    const third = method.endsWith('Bytes')
      ? { 'pipe with bufferutil': turn(nativePipe, method, inFlight) }
      : { 'HTTP gateway': turn(http, method, inFlight) };
    const costs = await inTurns<string, Cost>(rounds, {
      bridge: turn(ours, method, inFlight),
      'blind pipe': turn(pipe, method, inFlight),
      ...(third as object),
    });
    const ourCpu = pluck(costs.bridge!, 'cpu');
    for (const [name, turns] of Object.entries(costs)) {
      const cpu = pluck(turns, 'cpu');
      table.push([
        name === 'bridge' ? labels[method] : '',
        name,
        ...costCells(turns),
        name === 'bridge' ? '' : ratio(ourCpu, cpu),
      ]);
      if (name !== 'bridge')
        comparisons.push({ label: `Bridge: ${labels[method]}`, peer: name, share: median(ratios(ourCpu, cpu)) });
    }
  }
  printTable('In the middle', ['', '', ...COST_COLUMNS, 'Our CPU over theirs'], table);

  const roomy: string[][] = [];
  for (const method of ['sendBytes', 'getBytes'] as const) {
    const inFlight = inFlightFor(method);
    const costs = await inTurns(rounds, {
      ours: turn(roomyOurs, method, inFlight),
      pipe: turn(roomyPipe, method, inFlight),
    });
    roomy.push(sideBySide(labels[method], pluck(costs.ours, 'cpu'), pluck(costs.pipe, 'cpu')));
  }
  printTable(`Both with \`${ROOMY_HEAP}\`, CPU µs per call`, ['', 'Bridge', 'Blind pipe', 'Ratio'], roomy);

  const alone = await inTurns(rounds, { ours: turn(ours, 'echo', 1), pipe: turn(pipe, 'echo', 1) });
  const row = (key: 'p50' | 'p99'): string[] => sideBySide(key, pluck(alone.ours, key), pluck(alone.pipe, key));
  printTable('One call at a time, µs', ['', 'Bridge', 'Blind pipe', 'Ratio'], [row('p50'), row('p99')]);
  return comparisons;
}

const sideBySide = (label: string, ours: number[], theirs: number[]): string[] => [
  label,
  middle(ours),
  middle(theirs),
  ratio(ours, theirs),
];
