// What runs in Chromium. The benchmark bundles it, and calls it through `globalThis.bench`.
import { createClient, type ServiceProxy } from '../../client/index.ts';
import { type CodecCase, codecs, codecWork, meetOtherClasses } from './codec-cases.ts';
import { type Load, runLoad, type Timing, timeLoop } from './load.ts';
import { Bench, checks } from './workloads.ts';

meetOtherClasses();
let service: ServiceProxy<typeof Bench.methods> | undefined;

export const bench = {
  codec: (name: keyof typeof codecs, which: CodecCase, seconds: number): number =>
    timeLoop(seconds, ...codecWork(codecs[name], which)),

  socket(port: number, load: Load): Promise<Timing> {
    service ??= createClient({ url: `ws://127.0.0.1:${port}/dubbo` }).service(Bench);
    return runLoad(load, () => service!.getRows(15), checks.getRows);
  },

  fetch: (load: Load): Promise<Timing> =>
    runLoad(load, async () => (await fetch('/getRows', { method: 'POST', body: '[15]' })).json(), checks.getRows),
};

Object.assign(globalThis, { bench });
