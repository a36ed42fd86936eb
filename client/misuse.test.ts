// Every function of the client's entry points, with junk in each place in turn.
import { setMaxListeners } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { decode, encode } from '../shared/codec.ts';
import { fromJson, jsonClient, toJson } from './json/index.ts';
import { mockBridge, mockService } from './msw/index.ts';
import { createClient, DubboError, defineService, j } from './node.ts';
import { toZod } from './zod/index.ts';

const JUNK = [
  undefined,
  null,
  0,
  1n,
  true,
  '',
  'x y',
  Symbol('junk'),
  [],
  [null],
  {},
  Object.create(null),
  new Map(),
  () => {},
];

// Each mock bridge listens on one channel of msw's.
setMaxListeners(0);

const url = 'ws://127.0.0.1/dubbo';
const echo = j.method([j.string], j.string);
const Echo = defineService('a.Echo', { echo });
/** It settles what it is sent, so that a call with harmless junk ends. */
const transport = { watchers: new Set(), state: 'idle', close: async () => {}, send: (call) => call.succeed() };
const client = (options?) => createClient({ transport, ...options } as never);

const callOptions = {
  timeout: 1,
  signal: new AbortController().signal,
  attachments: { a: 'b' },
  classNames: true,
  onAttachments() {},
  onListenerLost() {},
};
const untyped = {
  service: 'a.Echo',
  version: '1',
  group: 'g',
  method: 'echo',
  types: ['int'],
  args: [1],
  returns: 'int',
  idempotent: true,
  oneWay: false,
};
const invocation = {
  ...callOptions,
  service: 'a.Echo',
  version: '',
  group: '',
  method: 'echo',
  definition: echo,
  args: ['a'],
};

/** A type is tried too, since a mistake in one may show only then. */
const used =
  (build) =>
  (...args) => {
    const type = build(...args);
    toZod(type).safeParse({});
    decode(encode(null, { type }), { type });
  };

const CASES: Record<string, [(...args: any[]) => unknown, ...unknown[]]> = {
  createClient: [
    createClient,
    { url, token: 't', timeout: 1, heartbeat: 1, attachments: {}, interceptors: [(next) => next], classNames: true },
  ],
  'createClient with a transport': [
    (options) => createClient(options).service(Echo).echo('a'),
    { transport, attachments: { a: 'b' } },
  ],
  'client.service': [(service) => client().service(service), Echo],
  'client.onStateChange': [(listener) => client().onStateChange(listener), () => {}],
  'a call': [
    (...args) =>
      client()
        .service(Echo)
        .echo(...args),
    'a',
    callOptions,
  ],
  'client.invoke': [(call, options) => client().invoke(call, options), untyped, callOptions],
  'a generic call': [(call, options) => client().invoke(call, options), { ...untyped, generic: true }, callOptions],
  "an interceptor's result": [
    (result) =>
      client({ interceptors: [() => result] })
        .service(Echo)
        .echo('a'),
    () => {},
  ],
  "an interceptor's call": [
    (call) =>
      client({ interceptors: [(next) => () => next(call)] })
        .service(Echo)
        .echo('a'),
    invocation,
  ],
  defineService: [defineService, 'a.Echo', { echo }, { version: '1', group: 'g' }],
  'j.method': [
    j.method,
    [j.int],
    j.int,
    { name: 'a', idempotent: true, oneWay: false, timeout: 1, parameterNames: ['a'] },
  ],
  'j.callback': [j.callback, 'a.Listener', { echo }],
  'j.object': [used(j.object), 'a.User', { id: j.long }, { defaults: { id: 1 }, extends: 'a.Base', sentFirst: ['id'] }],
  'j.oneOf': [used(j.oneOf), 'a.Shape', [j.object('a.Circle', {})]],
  'j.enum': [used(j.enum), 'a.Status', ['NEW']],
  'j.list': [used(j.list), j.int, 'java.util.Deque'],
  'j.set': [used(j.set), j.int, 'java.util.SortedSet'],
  'j.map': [used(j.map), j.int, j.int, 'java.util.SortedMap'],
  'j.array': [used(j.array), j.int],
  'j.boxed': [used(j.boxed), j.int],
  'j.nonNull': [j.nonNull, j.string],
  'j.declared': [used(j.declared), 'java.lang.Object', j.int],
  'j.lazy': [used(j.lazy), () => j.string],
  encode: [encode, 1, { type: j.int }],
  decode: [decode, Uint8Array.of(0x90), { type: j.int, classNames: true }],
  'j.named': [used(j.named), 'a.Id'],
  toJson: [toJson, 1, { type: j.int, exact: true, cycles: '$ref' }],
  fromJson: [fromJson, j.int, '1', { dropUnknown: true }],
  jsonClient: [
    (...args) =>
      jsonClient(...args)
        .service(Echo)
        .echo('a'),
    client(),
    { dropUnknown: true },
  ],
  toZod: [toZod, j.int],
  mockService: [mockService, Echo, { echo() {} }],
  mockBridge: [mockBridge, url, mockService(Echo, { echo: () => '' })],
};

/** Copies of an array or of an object of options, each with junk in one place. */
function* spoilt(value, depth = 3) {
  const isPlain =
    Array.isArray(value) ||
    (value?.constructor === Object && !value.shape && !value.parameters && value !== transport && !value.service?.call);
  for (const key of isPlain && depth ? Object.keys(value) : []) {
    for (const part of [...JUNK, ...spoilt(value[key], depth - 1)]) {
      yield Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: part });
    }
  }
}

test.each(Object.entries(CASES))('%s takes junk or refuses it in its own words', async (_, [run, ...args]) => {
  vi.stubGlobal('WebSocket', WebSocket);
  onTestFinished(() => void vi.unstubAllGlobals());
  await run(...args);
  const errors = [];
  for (const junk of spoilt(args)) await (async () => run(...junk))().catch((error) => errors.push(error));
  const isRaw = (error) => !(error instanceof DubboError) || error.cause instanceof TypeError;
  expect(errors.filter(isRaw).map(({ stack, cause }) => cause?.stack ?? stack)).toEqual([]);
  expect(errors.length).toBeGreaterThan(0);
});

test.each([
  () => createClient({ url, timout: 1 } as never),
  () =>
    client()
      .service(Echo)
      .echo('a', { timout: 1 } as never),
  () => client().invoke(untyped, { timout: 1 } as never),
  () => client().invoke({ ...untyped, generic: true }, { timout: 1 } as never),
  () => j.method([], j.void, { timout: 1 } as never),
  () => encode(1, { timout: 1 } as never),
])('an unknown option is refused by name (%#)', async (misuse) => {
  await expect((async () => misuse())()).rejects.toMatchObject({
    code: 'invalid_argument',
    message: expect.stringContaining('unknown option "timout"'),
  });
});
