import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { defineService, j } from '../../client/node.ts';
import { direct } from '../direct.ts';
import { silentLogger } from '../support/logger.ts';
import type { Directory, Endpoint, Listing, Parameters } from './directory.ts';
import { Router } from './router.ts';
import { type FakeProvider, startFakes, who } from './testing/fake-provider.ts';
import { connect, connectDirectly, failureOf, inTurn, startBridge, times, WAYS } from './testing/harness.ts';

const POOL_FULL = 100;
const SERVICE_ERROR = 70;

/** A client whose providers are what the test announces, as a registry would. */
function listedClient(options = {}) {
  const watches = new Map<string, (listing: Listing) => void>();
  const directory: Directory = {
    status: 'current',
    start() {},
    async close() {},
    watch({ name }, onListing) {
      watches.set(name, onListing);
      return () => watches.delete(name);
    },
  };
  const settings = { application: 'test', logger: silentLogger, abandonedFor: 0, listenerConnections: 0, ...options };
  const announce = (fakes: FakeProvider[], parameters: Parameters = {}, overrides: Parameters = {}) => {
    const service = { name: 'com.example.Fake', version: '', group: '' };
    const at = ({ port }: FakeProvider): Endpoint => ({
      host: '127.0.0.1',
      port,
      path: service.name,
      service,
      parameters,
      overrides,
    });
    watches.get(service.name)!({ endpoints: fakes.map(at) });
  };
  return { client: connect({ transport: new Router(directory, settings) }), watches, announce };
}

const lastTimeout = ({ received }: FakeProvider) => Number(received.at(-1)!.call.attachments.timeout);

describe('failover', () => {
  test.each([
    [undefined, 3],
    [0, 1],
    [9, 4],
  ])('with `retries` %s tries %i of four providers, each once', async (retries, attempts) => {
    const fakes = await startFakes('ABCD');
    for (const fake of fakes) fake.refuse(POOL_FULL);
    const error = await failureOf(
      who(
        connectDirectly(
          fakes.map(({ url }) => url),
          { retries },
        ),
      ),
    );
    expect(error).toMatchObject({ code: 'overloaded', mayHaveRun: false });
    expect(fakes.map(({ received }) => received.length).filter(Boolean)).toEqual(times(attempts, () => 1));
  });

  test('passes over providers that are down without using up a retry', async () => {
    const fakes = await startFakes('ABCD');
    for (const fake of fakes.slice(0, 3)) fake.hangsUp = true;
    expect(
      await who(
        connectDirectly(
          fakes.map(({ url }) => url),
          { retries: 0, loadbalance: 'roundrobin' },
        ),
      ),
    ).toBe('D');
  });

  test.each(WAYS)(
    'through %s repeats a failure that may have run only if the method is idempotent',
    async (_, open) => {
      const [a, b] = await startFakes('AB');
      a.refuse(SERVICE_ERROR, 'something else');
      const client = await open([a.url, `${b.url}?weight=0`]);
      expect(await failureOf(who(client))).toMatchObject({ code: 'provider_error', mayHaveRun: true });
      expect(b.received).toEqual([]);
      expect(await who(client, '', { idempotent: true })).toBe('B');
    },
  );

  test('does not forget that an earlier attempt may have run', async () => {
    const [a, b] = await startFakes('AB');
    a.onCall = () => a.cut();
    b.refuse(POOL_FULL);
    const error = await failureOf(who(connectDirectly([a.url, `${b.url}?weight=0`]), '', { idempotent: true }));
    expect([error.code, error.mayHaveRun, b.received.length]).toEqual(['connection_lost', true, 1]);
  });

  test('ends with the timeout', async () => {
    const [a, b] = await startFakes('AB');
    const client = connectDirectly([a.url, `${b.url}?weight=0`]);
    await who(client);
    a.hold();
    const error = await failureOf(who(client, '', { idempotent: true }, { timeout: 50 }));
    expect(error).toMatchObject({ code: 'timeout', mayHaveRun: true });
    a.close();
    await who(client, 'the next', { idempotent: true });
    expect(b.received).toHaveLength(1);
  });
});

describe('the timeout', () => {
  const Timed = defineService('com.example.Timed', {
    plain: j.method([], j.string),
    defined: j.method([], j.string, { timeout: 200_000 }),
  });

  test.each(['direct()', 'a bridge'])(
    "through %s is the call's, the definition's, the client's, the provider's, 5 s",
    async (way) => {
      const [a] = await startFakes('A');
      const open = async (provider: string, timeout?: number) =>
        connect(
          way === 'direct()'
            ? { transport: direct(provider), timeout }
            : { url: (await startBridge({ providers: [provider] })).url, timeout },
        ).service(Timed);
      // A bridge passes on what is left of it.
      const seen = async (call: Promise<unknown>) => (await call) && Math.ceil(lastTimeout(a) / 5000) * 5000;
      const advertising = `${a.url}?timeout=400000`;
      const timed = await open(advertising, 300_000);
      expect(await seen(timed.defined({ timeout: 100_000 }))).toBe(100_000);
      expect(await seen(timed.defined())).toBe(200_000);
      expect(await seen(timed.plain())).toBe(300_000);
      expect(await seen((await open(advertising)).plain())).toBe(400_000);
      await (await open(a.url)).plain();
      expect(lastTimeout(a)).toBe(5000);
    },
  );

  test.each(WAYS)('that a provider advertises holds through %s, above 5 s too', async (_, open) => {
    const [a] = await startFakes('A');
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const client = await open([`${a.url}?timeout=8000`]);
    const quick = { method: 'quick' };
    a.onCall = ({ call, answer }) => call.head.method === 'quick' && answer();
    const [answered, unanswered] = [who(client), failureOf(who(client))];
    await who(client, '', quick);
    vi.advanceTimersByTime(7900);
    a.received[0].answer();
    expect(await answered).toBe('A');
    vi.advanceTimersByTime(200);
    expect((await unanswered).message).toContain('timed out after 8000 ms');
    vi.useRealTimers();
  });

  test.each([
    [{}, { timeout: '1001' }, {}, 1001],
    [{ timeout: 1002 }, { timeout: '1001' }, {}, 1002],
    [{ timeout: 1002 }, { timeout: '1001' }, { timeout: '1003' }, 1003],
    [{ timeout: 1002 }, { 'who.timeout': '1004' }, { timeout: '1003' }, 1004],
    [{}, { 'who.timeout': '1004' }, { 'who.timeout': '1005' }, 1005],
    [{}, { timeout: 'soon' }, {}, 5000],
  ])(
    'of the option %j, the advertised %j and the override %j is %i',
    async (options, advertised, overrides, expected) => {
      const [a] = await startFakes('A');
      const { client, announce } = listedClient(options);
      const call = who(client);
      announce([a], advertised, overrides);
      await call;
      expect(lastTimeout(a)).toBe(expected);
    },
  );
});

describe('routes', { timeout: 30_000 }, () => {
  test('a provider that vanishes is drained, not cut', async () => {
    const [a, b] = await startFakes('AB');
    const { client, announce } = listedClient();
    a.hold();
    const pending = who(client);
    announce([a]);
    await expect.poll(() => a.received.length).toBe(1);
    announce([b]);
    expect(await who(client)).toBe('B');
    a.resume();
    expect(await pending).toBe('A');
    await expect.poll(() => a.sockets.size).toBe(0);
    expect(a.accepted).toBe(1);
  });

  test('a call waits for the first listing, within its timeout', async () => {
    const error = await failureOf(who(listedClient().client, '', {}, { timeout: 20 }));
    expect(error).toMatchObject({ code: 'timeout', mayHaveRun: false });
    expect(error.message).toContain('waiting for the registry');
  });

  test('are bounded, and made-up names do not push out one that has providers', async () => {
    const [a] = await startFakes('A');
    const { client, watches, announce } = listedClient();
    const first = who(client);
    announce([a]);
    await first;
    await inTurn(2100, (i) => {
      const service = `com.example.MadeUp${i}`;
      const failure = failureOf(who(client, '', { service }));
      watches.get(service)!({ endpoints: [] });
      return failure;
    });
    expect([watches.size, watches.has('com.example.MadeUp0')]).toEqual([2000, false]);
    expect([await who(client), a.accepted]).toEqual(['A', 1]);
    await client.close();
    expect(watches.size).toBe(0);
  });
});
