import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';
import { launchChromium } from '../../support/chromium.ts';
import type { bench as pageBench } from '../page.ts';
import { type Comparison, inTurns, middle, type Plan, pluck, printTable, ratio } from '../report.ts';
import { startWorker } from '../worker.ts';
import type { commands } from '../workers/middle.ts';
import { caseLabel, codecCases } from './codec.ts';

declare const bench: typeof pageBench;

export async function browser({ providerPort, rounds, seconds }: Plan): Promise<Comparison[]> {
  using bridge = startWorker<typeof commands>('middle');
  using http = startWorker<typeof commands>('middle');
  const bridgePort = await bridge.listen('bridge', providerPort);
  const httpPort = await http.listen('http', providerPort);
  const bundle = await rolldown({
    input: fileURLToPath(new URL('../page.ts', import.meta.url)),
    platform: 'browser',
    logLevel: 'silent',
  });
  const { output } = await bundle.generate({ format: 'iife', minify: true });

  const chromium = await launchChromium();
  try {
    const page = await chromium.newPage();
    // The gateway's own origin, so that `fetch` needs no preflight.
    await page.goto(`http://127.0.0.1:${httpPort}/`);
    await page.addScriptTag({ content: output[0].code });

    const codecRows: string[][] = [];
    for (const which of codecCases) {
      const turn = (name: 'typed' | 'json') => () =>
        page.evaluate((args) => bench.codec(...args), [name, which, seconds / 4] as const);
      const { typed, json } = await inTurns(rounds, { typed: turn('typed'), json: turn('json') });
      codecRows.push([caseLabel(which), middle(typed), middle(json), ratio(json, typed)]);
    }
    printTable(
      `The codec in Chromium ${chromium.version()}, µs per operation`,
      ['', 'Typed', 'JSON', 'Our rate over theirs'],
      codecRows,
    );

    const callRows: string[][] = [];
    for (const inFlight of [1, 64]) {
      const load = { inFlight, seconds };
      const calls = await inTurns(rounds, {
        ours: () => page.evaluate((args) => bench.socket(...args), [bridgePort, load] as const),
        json: () => page.evaluate((it) => bench.fetch(it), load),
      });
      const [ours, json] = [pluck(calls.ours, 'perSecond'), pluck(calls.json, 'perSecond')];
      callRows.push([`${inFlight}`, middle(ours), middle(json), ratio(ours, json)]);
    }
    printTable(
      'Getting 15 rows in Chromium, calls/s',
      ['In flight', 'dubbo-ws', '`fetch` and the HTTP gateway', 'Our rate over theirs'],
      callRows,
    );
  } finally {
    await chromium.close();
  }
  return [];
}
