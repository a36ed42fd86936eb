import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startFakes } from '../../bridge/router/testing/fake-provider.ts';
import { connectDirectly, failureOf, inTurn, times, WAYS } from '../../bridge/router/testing/harness.ts';
import { type JavaProvider, readRuns, startJava } from '../support/java.ts';
import { buildProvider } from '../support/java-build.ts';
import { Load } from '../support/load.ts';
import { describeWith } from '../support/needs.ts';
import { run } from '../support/process.ts';
import { startRelay } from '../support/relay.ts';
import { temporaryDirectory } from '../support/temporary.ts';
import { waitFor } from '../support/wait.ts';
import { Exclusive, Probe, Throttled } from './services.ts';

const THREADS = 24;
/** A's weight makes it the first choice, so B gets only what fails over. */
const preferring = (a: { url: string }, b: { url: string }) => [a.url, `${b.url}?weight=0`];

describeWith('java')('two providers', () => {
  const runsFile = `${temporaryDirectory()}/runs`;
  const runs = async (key: string) => (await readRuns(runsFile)).get(key) ?? 0;
  let a: JavaProvider;
  let b: JavaProvider;
  beforeAll(async () => {
    [a, b] = await Promise.all([
      startJava('2.7.23', { name: 'A', runsFile, threads: THREADS }),
      startJava('3.3.7', { name: 'B', runsFile }),
    ]);
  });
  afterAll(() => Promise.all([a.stop(), b.stop()]));

  async function relayTo({ port }: JavaProvider) {
    const relay = await startRelay(port);
    onTestFinished(() => relay.close());
    return relay;
  }

  describe.each(WAYS)('through %s', (way, open) => {
    test('take turns by weight', async () => {
      const probe = (await open([`${a.url}?weight=300`, b.url], { loadbalance: 'roundrobin' })).service(Probe);
      expect((await inTurn(8, () => probe.name())).join('')).toBe('AABAAABA');
    });

    test('serve the services that their addresses name', async () => {
      const client = await open([a.url, `${b.url}/${Probe.name}`, `${b.url}/com.example.Greeter?version=2.0.0`]);
      expect(await inTurn(5, () => client.service(Probe).port())).toEqual(times(5, () => b.port));
      const greet = { service: 'com.example.Greeter', method: 'greet', types: ['java.lang.String'], args: ['Ann'] };
      expect(await client.invoke({ ...greet, version: '2.0.0' })).toBe('Hi Ann');
      const error = await failureOf(client.invoke(greet));
      expect(error).toMatchObject({ code: 'no_provider', mayHaveRun: false });
      expect(error.message).toContain('there are providers of com.example.Greeter:2.0.0');
    });

    test('`connections` gives a service its own', async () => {
      const probe = (await open([a.url], { connections: 3 })).service(Probe);
      expect(new Set(await inTurn(9, () => probe.remotePort())).size).toBe(3);
    });

    test('`payload` fails one call alone, either way', async () => {
      const probe = (await open([`${a.url}?payload=1000`])).service(Probe);
      const port = await probe.remotePort();
      expect(await failureOf(probe.runs('x'.repeat(1000)))).toMatchObject({
        code: 'payload_too_large',
        mayHaveRun: false,
      });
      expect(await failureOf(probe.bytes(500_000))).toMatchObject({ code: 'payload_too_large', mayHaveRun: true });
      expect(await probe.remotePort()).toBe(port);
    });

    test('a call that meets a full pool runs on the other, once', async () => {
      const probe = (await open(preferring(a, b))).service(Probe);
      await Promise.all(times(THREADS + 10, () => probe.run(`pool ${way}`, 300)));
      expect(await runs(`pool ${way}`)).toBe(THREADS + 10);
    });

    test('so does one that meets the executes limit', async () => {
      const exclusive = (await open(preferring(a, b))).service(Exclusive);
      await Promise.all(times(2, () => exclusive.run(`executes ${way}`, 300)));
      expect(await runs(`executes ${way}`)).toBe(2);
    });

    test('after a lost connection only an idempotent call runs again', async () => {
      const relay = await relayTo(a);
      const probe = (await open(preferring(relay, b))).service(Probe);
      await probe.name();
      relay.silence('toClient');
      const [payment, lookup] = [failureOf(probe.run(`pay ${way}`, 0)), probe.runIdempotent(`get ${way}`, 0)];
      await waitFor(async () => (await runs(`pay ${way}`)) && runs(`get ${way}`));
      relay.cut();
      expect(await payment).toMatchObject({ code: 'connection_lost', mayHaveRun: true });
      expect(await lookup).toBe(`get ${way}`);
      expect([await runs(`pay ${way}`), await runs(`get ${way}`)]).toEqual([1, 2]);
    });

    test('an exception is not repeated, even for an idempotent method', async () => {
      const probe = (await open([a.url, b.url])).service(Probe);
      expect(await failureOf(probe.runIdempotent(`threw ${way}`, -1))).toMatchObject({ code: 'remote_exception' });
      expect(await runs(`threw ${way}`)).toBe(1);
    });
  });

  test('a call that meets the tps limit runs on the other, until both have reached it', async () => {
    const refusedBy = async (providers: string[], key: string) => {
      const throttled = connectDirectly(providers).service(Throttled);
      const outcomes = await inTurn(5, () => throttled.run(key, 0).catch((error) => error.code));
      expect(outcomes.at(-1)).toBe('overloaded');
      expect(await runs(key)).toBe(outcomes.filter((outcome) => outcome === key).length);
    };
    await refusedBy([a.url], 'tps of A');
    await refusedBy(preferring(a, b), 'tps of B');
    expect(await runs('tps of B')).toBeGreaterThan(0);
  });

  test("a call that crosses Dubbo 2.7's READONLY on its way runs on the other", async () => {
    const relay = await relayTo(a);
    const probe = connectDirectly(preferring(relay, b)).service(Probe);
    expect(await probe.name()).toBe('A');
    const witness = connectDirectly(a.url);
    await witness.service(Probe).name();
    onTestFinished(() => a.restart(), 60_000);
    // The event is held back, so a call still arrives after the provider has withdrawn its services.
    relay.silence('toClient');
    const exited = a.terminate();
    await waitFor(() => witness.state !== 'connected', { timeout: 30_000 });
    const crossing = probe.run('crossing', 0, { timeout: 30_000 });
    await waitFor(() => relay.recorded('toServer').includes('crossing'));
    await relay.restore();
    expect(await crossing).toBe('crossing');
    expect(relay.recorded('toClient').includes('Not found exported service')).toBe(true);
    expect(await runs('crossing')).toBe(1);
    await exited;
  });

  test('a rolling restart under load loses no call', { timeout: 120_000 }, async () => {
    const clients = await Promise.all(WAYS.map(([, open]) => open([a.url, b.url], { timeout: 30_000 })));
    const probes = clients.map((client) => client.service(Probe));
    const load = new Load(
      'rolling',
      probes.flatMap((probe) => times(4, (i) => (key: string) => probe.run(key, 5 + 100 * i))),
    );
    await load.progress(50);
    await b.terminate();
    await b.restart();
    for (const probe of probes) await waitFor(async () => (await probe.name()) === 'B', { timeout: 30_000 });
    expect(load.failed).toEqual(new Map());
    await a.terminate();
    await load.progress(50);
    await load.stop();
    // Dubbo 2.7 interrupts its own running methods before it says that it is leaving.
    expect([...load.failed.values()].filter(({ message }) => message !== 'Interrupted')).toEqual([]);
    expect(load.confused).toEqual([]);
    const counted = await readRuns(runsFile);
    expect(load.answered.filter((key) => counted.get(key) !== 1)).toEqual([]);
  });
});

describeWith('java')('consistenthash', () => {
  const keys = [
    ...times(40, (i) => ['string', `user-${i}`] as const),
    ...['', '订单', '😀', '1.0'].map((text) => ['string', text] as const),
    ...times(40, (i) => ['int', (i - 20) * 1_234_567] as const),
    ...times(20, (i) => ['long', BigInt(i - 10) * 900_719_925_474_099_301n] as const),
  ];

  test.each(['', '?hash.nodes=20&hash.arguments=1,0'])("picks what Java's own balancer picks%s", async (query) => {
    const fakes = await startFakes('ABCDE');
    const output = await run('java', [
      '-XX:TieredStopAtLevel=1',
      `-Duser.home=${temporaryDirectory()}`,
      '-cp',
      await buildProvider('3.3.7'),
      fileURLToPath(new URL('../java/balancer/HashPicks.java', import.meta.url)),
      fakes.map(({ url }) => `${url}/com.example.Cache${query}`).join(' '),
      ...keys.map(([type, key]) => `${type}:${encodeURIComponent(`${key}`)}`),
    ]);
    const inJava = output.match(/(?<=^pick )\d+/gm)!.map((port) => 'ABCDE'[fakes.findIndex((it) => it.port === +port)]);
    expect(new Set(inJava).size).toBeGreaterThan(2);

    for (const [, open] of WAYS) {
      const client = await open(
        fakes.map(({ url }) => url + query),
        { loadbalance: 'consistenthash' },
      );
      const picks = keys.map(([type, key]) =>
        client.invoke({
          service: 'com.example.Cache',
          method: 'find',
          types: [type === 'string' ? 'java.lang.String' : type, 'java.lang.String'],
          args: [key, 'a second argument'],
        }),
      );
      expect(await Promise.all(picks)).toEqual(inJava);
    }
  });
});
