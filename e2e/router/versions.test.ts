// What differs between releases of Dubbo: how they fail, how they call back, and how they leave.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connectDirectly, failureOf, startBridge, times, WAYS } from '../../bridge/router/testing/harness.ts';
import { DubboError } from '../../client/node.ts';
import { type JavaProvider, startJava } from '../support/java.ts';
import { DUBBO_VERSIONS } from '../support/java-build.ts';
import { describeWith } from '../support/needs.ts';
import { startRelay } from '../support/relay.ts';
import { waitFor } from '../support/wait.ts';
import { expectExecutesLimit, expectTpsLimit } from './provider-limits.ts';
import { Guarded, Probe, Ticker } from './services.ts';

const THREADS = 12;
const PAYLOAD = 200_000;

describeWith('java').each(DUBBO_VERSIONS)('Dubbo %s', (version) => {
  const isDubbo3 = version > '3';
  let java: JavaProvider;
  beforeAll(async () => {
    java = await startJava(version, { threads: THREADS, payload: PAYLOAD, parameters: { timeout: 10_000 } });
  });
  afterAll(() => java.stop());

  const runs = (key: string) => connectDirectly(java.url).service(Probe).runs(key);

  describe.each(WAYS)('through %s', (way, open) => {
    const greet = { service: 'com.example.Greeter', method: 'greet', types: ['java.lang.String'], args: ['Ann'] };

    test.each([
      ['a missing service', { service: 'com.example.Missing' }, isDubbo3 ? 'bad_request' : 'not_found'],
      ['a wrong version', { version: '9.9' }, isDubbo3 ? 'bad_request' : 'not_found'],
      ['a wrong group', { group: 'mars' }, 'not_found'],
      ['a missing method', { method: 'wave' }, isDubbo3 ? 'bad_request' : 'not_found'],
      ['a missing method without arguments', { method: 'wave', types: [], args: [] }, 'not_found'],
    ])('%s did not run', async (_, change, code) => {
      const client = await open([java.url]);
      const call = { ...greet, ...change };
      const error = await failureOf(client.invoke(call));
      expect(error).toMatchObject({ code, mayHaveRun: false });
      expect(error.message).toContain(`${call.service}.${call.method}: `);
      expect(error.message).not.toMatch(/\n|127\.0\.0\.1|fastjson2/);
      expect(await client.invoke(greet)).toBe('Hello Ann');
    });

    test("the provider's token comes from the address", async () => {
      const wrong = (await open([`${java.url}?token=wrong`])).service(Guarded);
      expect(await failureOf(wrong.run(way, 0))).toMatchObject({ code: 'forbidden', mayHaveRun: false });
      await (await open([`${java.url}?token=open-sesame`])).service(Guarded).run(way, 0);
      expect(await runs(way)).toBe(1);
    });

    test("a result above the provider's payload limit has run", async () => {
      const probe = (await open([java.url])).service(Probe);
      expect(await failureOf(probe.bytes(PAYLOAD + 1))).toMatchObject({ code: 'payload_too_large', mayHaveRun: true });
      // Dubbo 2.5 sends the refused result after the refusal, with no header, and that costs the connection.
      if (version === '2.5.3') return;
      expect(await probe.bytes(PAYLOAD / 2)).toHaveLength(PAYLOAD / 2);
    });

    test('one-way calls arrive', async () => {
      const probe = (await open([java.url])).service(Probe);
      expect(await probe.log(way)).toBeUndefined();
      await waitFor(async () => (await probe.logged())?.includes(way));
    });

    if (version !== '3.2.19')
      test("a listener's reply and exception reach Java", async () => {
        const ticker = (await open([java.url])).service(Ticker);
        await ticker.register(way, {
          async onTick(text) {
            if (text === 'plain') throw new Error('no, thanks');
            if (text !== 'typed') return `got ${text}`;
            throw new DubboError('remote_exception', 'too late', { javaClass: 'java.lang.IllegalStateException' });
          },
        });
        expect(await ticker.publish(way, '你好')).toEqual(['reply: got 你好']);
        expect(await ticker.publish(way, 'plain')).toEqual(['exception: java.lang.RuntimeException: no, thanks']);
        expect(await ticker.publish(way, 'typed')).toEqual(['exception: java.lang.IllegalStateException: too late']);
      });
    else
      test('callbacks in fastjson2 are an error that names the cure', async () => {
        const ticker = (await open([java.url])).service(Ticker);
        const lost: DubboError[] = [];
        await ticker.register(way, { onTick: () => 'heard' }, { onListenerLost: (error) => lost.push(error) });
        const cure = 'calls back in fastjson2; set dubbo.protocol.serialization=hessian2';
        expect(await ticker.publish(way, 'tick')).toEqual([expect.stringContaining(cure)]);
        await waitFor(() => lost.length);
        expect(lost).toMatchObject([{ code: 'bad_response', message: expect.stringContaining(cure) }]);
      });

    test('a second listener is refused by name until the first is unregistered', async () => {
      const ticker = (await open([java.url])).service(Ticker);
      const [first, second] = [{ onTick: () => 'first' }, { onTick: () => 'second' }];
      await ticker.register('slot', first);
      const error = await failureOf(ticker.register('slot', second));
      expect(error).toMatchObject({ code: 'bad_request', mayHaveRun: false });
      expect(error.message).toContain('callbacks limit');
      await ticker.unregister('slot', first);
      expect(await ticker.publish('slot', 'tick')).toEqual([]);
      await ticker.register('slot', second);
      await ticker.unregister('slot', second);
    });
  });

  test('the executes limit refuses a call before it runs', () => expectExecutesLimit(connectDirectly(java.url)));

  if (version > '2.7')
    test('the tps limit refuses a call before it runs', () => expectTpsLimit(connectDirectly(java.url)));

  // Dubbo 2.5 needs a free thread to say that it has none.
  if (version !== '2.5.3')
    test('a full pool refuses a call before it runs', async () => {
      const probe = connectDirectly(java.url).service(Probe);
      const outcomes = await Promise.all(
        times(THREADS + 3, () => probe.run('pool', 1500, { timeout: 30_000 }).catch((error) => error)),
      );
      const refused = outcomes.filter((outcome) => outcome !== 'pool');
      expect(refused.length).toBeGreaterThan(0);
      for (const error of refused) expect(error).toMatchObject({ code: 'overloaded', mayHaveRun: false });
      // A thread answers before it is free again.
      await expect.poll(() => runs('pool'), { timeout: 10_000 }).toBe(outcomes.length - refused.length);
    });

  test('Java answers the heartbeats of an idle connection', async () => {
    const relay = await startRelay(java.port);
    await startBridge({ providers: [`${relay.url}?heartbeat=100`] });
    // A connection opens with a heartbeat, so it is the answers beyond one for each that count.
    const answers = () =>
      relay
        .recorded('toClient')
        .toString('hex')
        .match(/dabb[23].14/g) ?? [];
    await waitFor(() => answers().length >= relay.accepted + 2);
    relay.close();
  });

  // The last, as it ends the provider. Dubbo 2.5 gives no warning, and 2.7 interrupts what is running.
  if (!/^2\.[57]/.test(version))
    test('on SIGTERM new calls are turned away, and a pending one finishes', async () => {
      const client = connectDirectly(java.url);
      const probe = client.service(Probe);
      const pending = probe.run('leaving', 1500, { timeout: 30_000 });
      await waitFor(() => probe.runs('leaving'));
      void java.terminate();
      await waitFor(() => client.state !== 'connected');
      expect(await failureOf(probe.name())).toMatchObject({ code: 'unavailable', mayHaveRun: false });
      expect(await pending).toBe('leaving');
    });
});

describeWith('java')('a provider that is set to another serialization', () => {
  test('Dubbo 3.2 calls back once it is given that cure', async () => {
    const java = await startJava('3.2.19', { serialization: 'hessian2', parameters: { timeout: 10_000 } });
    const ticker = connectDirectly(java.url).service(Ticker);
    await ticker.register('cured', { onTick: () => 'heard' });
    expect(await ticker.publish('cured', 'tick')).toEqual(['reply: heard']);
    await java.stop();
  });
});
