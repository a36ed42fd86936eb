import type { Timing } from './load.ts';

export interface Plan {
  readonly providerPort: number;
  readonly rounds: number;
  /** Of one contender's turn. */
  readonly seconds: number;
}

/** One bar of the chart: what we cost, as a share of what a peer costs. */
export interface Comparison {
  readonly label: string;
  readonly peer: string;
  readonly share: number;
}

export interface Cost extends Timing {
  /** Microseconds per call, in the measured process. */
  readonly cpu: number;
}

export async function costOf(measured: { cpu(): Promise<number> }, run: () => Promise<Timing>): Promise<Cost> {
  const before = await measured.cpu();
  const timing = await run();
  return { ...timing, cpu: ((await measured.cpu()) - before) / timing.calls };
}

/** Runs the contenders in turn, round after round, so that a slow spell of the machine falls on all of them. */
export async function inTurns<Name extends string, T>(
  rounds: number,
  contenders: Record<Name, () => Promise<T>>,
): Promise<Record<Name, T[]>> {
  const names = Object.keys(contenders) as Name[];
  const results = Object.fromEntries(names.map((name) => [name, [] as T[]])) as Record<Name, T[]>;
  // Two more rounds come first, for the compilers.
  for (let round = -2; round < rounds; round++) {
    for (const name of round % 2 ? names.toReversed() : names) {
      const result = await contenders[name]();
      if (round >= 0) results[name].push(result);
    }
  }
  return results;
}

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1]!;

export const pluck = <K extends string>(results: readonly Record<K, number>[], key: K): number[] =>
  results.map((result) => result[key]);

export const figure = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });

export const middle = (values: readonly number[]): string => figure(median(values));

/** Round by round, so that each ratio is of neighbours in time. */
export const ratios = (over: readonly number[], under: readonly number[]): number[] =>
  over.map((value, i) => value / under[i]!);

/** The median ratio, and the range of the middle half of the rounds. */
export function ratio(over: readonly number[], under: readonly number[]): string {
  const sorted = ratios(over, under).sort((a, b) => a - b);
  const quarter = sorted.length >> 2;
  return `**${median(sorted).toFixed(2)}** (${sorted[quarter]!.toFixed(2)}–${sorted.at(-1 - quarter)!.toFixed(2)})`;
}

export const COST_COLUMNS = ['CPU µs per call', 'Calls/s', 'p50 µs', 'p99 µs'];

export const costCells = (costs: readonly Cost[]): string[] =>
  (['cpu', 'perSecond', 'p50', 'p99'] as const).map((key) => middle(pluck(costs, key)));

/** In Markdown, as docs/performance.md has it. */
export function printTable(title: string, columns: readonly string[], rows: readonly (readonly string[])[]): void {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  console.log([`### ${title}`, '', line(columns), line(columns.map(() => '---')), ...rows.map(line), ''].join('\n'));
}
