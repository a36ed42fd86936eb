import type { CodecCase } from '../codec-cases.ts';
import {
  type Comparison,
  inFreshProcesses,
  inTurns,
  median,
  middle,
  type Plan,
  printTable,
  type Results,
  ratio,
  ratios,
} from '../report.ts';
import { startWorker } from '../worker.ts';
import type { commands } from '../workers/codec.ts';

export const codecCases: CodecCase[] = (['encode', 'decode'] as const).flatMap((direction) =>
  ([1, 100] as const).map((count) => ({ direction, count })),
);

export const caseLabel = ({ direction, count }: CodecCase): string =>
  `${direction} ${count} row${count > 1 ? 's' : ''}`;

export async function codec(plan: Plan): Promise<Comparison[]> {
  const results = await inFreshProcesses(plan, async () => {
    using worker = startWorker<typeof commands>('codec');
    const times: Results<number> = {};
    for (const which of codecCases.filter((it) => plan.includes(caseLabel(it)))) {
      const turn = (name: Parameters<typeof worker.time>[0]) => () => worker.time(name, which, plan.seconds / 4);
      times[caseLabel(which)] = await inTurns(plan.rounds, {
        typed: turn('typed'),
        untyped: turn('untyped'),
        hessian: turn('hessian'),
        compiling: turn('compilingHessian'),
        json: turn('json'),
      });
    }
    return times;
  });
  const times: string[][] = [];
  const rates: string[][] = [];
  const comparisons: Comparison[] = [];
  for (const [label, { typed = [], untyped = [], hessian = [], compiling = [], json = [] }] of Object.entries(
    results,
  )) {
    times.push([label, ...[typed, untyped, hessian, compiling, json].map(middle)]);
    rates.push([
      label,
      ...[hessian, compiling].flatMap((peer) => [ratio(peer, typed), ratio(peer, untyped)]),
      ratio(json, typed),
    ]);
    const best = median(hessian) < median(compiling) ? hessian : compiling;
    comparisons.push({ label: `Codec: ${label}`, peer: 'hessian.js at its best', share: median(ratios(typed, best)) });
  }
  printTable(
    'Codec, µs per operation',
    ['', 'Typed', 'No definition', 'hessian.js', 'hessian.js, compiling', 'JSON'],
    times,
  );
  printTable(
    'Codec, our rate over theirs',
    [
      '',
      'Typed / hessian.js',
      'No definition / hessian.js',
      'Typed / compiling',
      'No definition / compiling',
      'Typed / JSON',
    ],
    rates,
  );
  return comparisons;
}
