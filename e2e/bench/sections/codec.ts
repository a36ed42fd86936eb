import type { CodecCase } from '../codec-cases.ts';
import { type Comparison, inTurns, median, middle, type Plan, printTable, ratio, ratios } from '../report.ts';
import { startWorker } from '../worker.ts';
import type { commands } from '../workers/codec.ts';

export const codecCases: CodecCase[] = (['encode', 'decode'] as const).flatMap((direction) =>
  ([1, 100] as const).map((count) => ({ direction, count })),
);

export const caseLabel = ({ direction, count }: CodecCase): string =>
  `${direction} ${count} row${count > 1 ? 's' : ''}`;

export async function codec({ rounds, seconds }: Plan): Promise<Comparison[]> {
  using worker = startWorker<typeof commands>('codec');
  const times: string[][] = [];
  const rates: string[][] = [];
  const comparisons: Comparison[] = [];
  for (const which of codecCases) {
    const turn = (name: Parameters<typeof worker.time>[0]) => () => worker.time(name, which, seconds / 4);
    const { typed, untyped, hessian, compiling, json } = await inTurns(rounds, {
      typed: turn('typed'),
      untyped: turn('untyped'),
      hessian: turn('hessian'),
      compiling: turn('compilingHessian'),
      json: turn('json'),
    });
    const label = caseLabel(which);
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
