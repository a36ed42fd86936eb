import { defineService, j } from '../../client/index.ts';

export const Probe = defineService('com.example.Probe', {
  requestId: j.method([], j.long),
  remotePort: j.method([], j.int),
  attachments: j.method([], j.map(j.string, j.string)),
  run: j.method([j.string, j.int], j.string),
  allRuns: j.method([], j.nonNull(j.map(j.string, j.int))),
  bytes: j.method([j.int], j.bytes),
});

export const Greeter = defineService('com.example.Greeter', { greet: j.method([j.string], j.string) });

const Listener = j.callback('com.example.Listener', { onTick: j.method([j.string], j.string) });

export const Ticker = defineService('com.example.Ticker', {
  register: j.method([j.string, Listener], j.void),
  publish: j.method([j.string, j.string], j.list(j.string)),
});

const User = j.object('com.example.User', { id: j.long, tags: j.list(j.string) });

export const Judge = defineService('com.example.Judge', { user: j.method([User], j.string) });
