import type { Timing } from './load.ts';

export interface Plan {
  readonly providerPort: number;
  readonly triplePort: number;
  /** How often each contender is started afresh. */
  readonly processes: number;
  /** In each of those. */
  readonly rounds: number;
  /** Of one contender's turn. */
  readonly seconds: number;
  /** Whether a case is wanted, by its label. */
  readonly includes: (label: string) => boolean;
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
  // Three more rounds come first, for the compilers.
  for (let round = -3; round < rounds; round++) {
    for (const name of round % 2 ? names.toReversed() : names) {
      const result = await contenders[name]();
      if (round >= 0) results[name].push(result);
    }
  }
  return results;
}

/** By case and by contender. */
export type Results<T> = Record<string, Record<string, T[]>>;

/**
 * `measure` starts its contenders, and gives their rounds. This gives the median round of each start, since one
 * process can keep a fast or a slow mode of garbage collection for all its life.
 */
export async function inFreshProcesses<T extends number | object>(
  { processes }: Plan,
  measure: () => Promise<Results<T>>,
): Promise<Results<T>> {
  const all: Results<T> = {};
  for (let left = processes; left > 0; left--) {
    for (const [label, contenders] of Object.entries(await measure()))
      for (const [name, rounds] of Object.entries(contenders))
        ((all[label] ??= {})[name] ??= []).push(medianOfEach(rounds));
  }
  return all;
}

function medianOfEach<T extends number | object>(rounds: readonly T[]): T {
  if (typeof rounds[0] === 'number') return median(rounds as readonly number[]) as T;
  const keys = Object.keys(rounds[0]!);
  return Object.fromEntries(
    keys.map((key) => [key, median(pluck(rounds as readonly Record<string, number>[], key))]),
  ) as T;
}

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1]!;

export const pluck = <K extends string>(results: readonly Record<K, number>[], key: K): number[] =>
  results.map((result) => result[key]);

export const figure = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });

export const middle = (values: readonly number[]): string => figure(median(values));

/** The median, and the whole range. */
export const spread = (values: readonly number[]): string =>
  `${middle(values)} (${figure(Math.min(...values))}–${figure(Math.max(...values))})`;

/** Start by start, so that each ratio is of neighbours in time. */
export const ratios = (over: readonly number[], under: readonly number[]): number[] =>
  over.map((value, i) => value / under[i]!);

/** The median ratio, and the whole range. */
export function ratio(over: readonly number[], under: readonly number[]): string {
  const all = ratios(over, under);
  return `**${median(all).toFixed(2)}** (${Math.min(...all).toFixed(2)}–${Math.max(...all).toFixed(2)})`;
}

/** The first contender of each case is ours. It is compared with the cheapest of those that `isPeer`. */
export function printCosts(
  title: string,
  results: Results<Cost>,
  isPeer = (_name: string): boolean => true,
): Comparison[] {
  const rows: string[][] = [];
  const comparisons = Object.entries(results).map(([label, contenders]) => {
    const [ours, ...others] = Object.entries(contenders).map(([name, costs]) => ({
      name,
      costs,
      cpu: pluck(costs, 'cpu'),
    }));
    for (const { name, costs, cpu } of [ours!, ...others]) {
      const isOurs = name === ours!.name;
      const timings = (['perSecond', 'p50', 'p99'] as const).map((key) => middle(pluck(costs, key)));
      rows.push([isOurs ? label : '', name, spread(cpu), ...timings, isOurs ? '' : ratio(ours!.cpu, cpu)]);
    }
    const [peer] = others.sort(
      (a, b) => Number(isPeer(b.name)) - Number(isPeer(a.name)) || median(a.cpu) - median(b.cpu),
    );
    return { label: `${title}: ${label}`, peer: peer!.name, share: median(ratios(ours!.cpu, peer!.cpu)) };
  });
  printTable(title, ['', '', 'CPU µs per call', 'Calls/s', 'p50 µs', 'p99 µs', 'Our CPU over theirs'], rows);
  return comparisons;
}

/** In Markdown, as docs/performance.md has it. */
export function printTable(title: string, columns: readonly string[], rows: readonly (readonly string[])[]): void {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  console.log([`### ${title}`, '', line(columns), line(columns.map(() => '---')), ...rows.map(line), ''].join('\n'));
}
