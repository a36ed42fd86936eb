// The test bed's services, as far as the tests of the router use them.
import { defineService, j } from '../../client/node.ts';

const run = j.method([j.string, j.int], j.string);

export const Probe = defineService('com.example.Probe', {
  name: j.method([], j.string),
  port: j.method([], j.int),
  requestId: j.method([], j.long),
  remotePort: j.method([], j.int),
  attachments: j.method([], j.map(j.string, j.string)),
  sleep: j.method([j.int], j.int),
  run,
  runIdempotent: j.method([j.string, j.int], j.string, { name: 'run', idempotent: true }),
  runs: j.method([j.string], j.int),
  bytes: j.method([j.int], j.bytes),
  log: j.method([j.string], j.void, { oneWay: true }),
  logged: j.method([], j.list(j.string)),
});

export const Guarded = defineService('com.example.Guarded', { run });
export const Exclusive = defineService('com.example.Exclusive', { run });
export const Throttled = defineService('com.example.Throttled', { run });

const Listener = j.callback('com.example.Listener', { onTick: j.method([j.string], j.string) });

export const Ticker = defineService('com.example.Ticker', {
  register: j.method([j.string, Listener], j.void),
  unregister: j.method([j.string, Listener], j.void),
  publish: j.method([j.string, j.string], j.list(j.string)),
});
