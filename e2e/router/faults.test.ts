import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import type { Bridge, BridgeOptions } from '../../bridge/index.ts';
import {
  connect,
  connectDirectly,
  failureOf,
  recordingLogger,
  startBridge,
  times,
} from '../../bridge/router/testing/harness.ts';
import { type JavaProvider, readRuns, startJava } from '../support/java.ts';
import { Load } from '../support/load.ts';
import { describeWith } from '../support/needs.ts';
import { freePort } from '../support/ports.ts';
import { startRelay } from '../support/relay.ts';
import { temporaryDirectory } from '../support/temporary.ts';
import { waitFor } from '../support/wait.ts';
import { Probe } from './services.ts';
import { watchTimers } from './timers.ts';

const LONG = { timeout: 30_000 };

describeWith('java').each([
  ['3.3.7', 'dubbo'],
  ['3.2.19', 'tri'],
  ['3.3.7', 'tri'],
] as const)('faults around a bridge to Dubbo %s on %s://', (version, protocol) => {
  const hasFrames = protocol === 'dubbo';
  const runsFile = `${temporaryDirectory()}/runs`;
  const runs = async (key: string) => (await readRuns(runsFile)).get(key) ?? 0;
  let java: JavaProvider;
  beforeAll(async () => {
    java = await startJava(version, { protocol, runsFile });
  });
  afterAll(() => java.stop());

  const emptied = (bridge: Bridge) => waitFor(() => !bridge.health().calls && !bridge.health().unanswered);

  /** client, `front`, bridge, `back`, Java. When the test ends, the bridge must have no call and no timer left. */
  async function startChain(options: BridgeOptions = {}, addressQuery = '') {
    const timers = watchTimers();
    const logger = recordingLogger();
    const back = await startRelay(java.port, protocol);
    const bridge = await startBridge({
      providers: [back.url + addressQuery],
      port: await freePort(),
      // Without, the first call of each method would wait for an answer to the bridge's own question.
      definitions: hasFrames ? [] : [Probe],
      logger,
      ...options,
    });
    const front = await startRelay(bridge.port);
    const client = connect({ url: `ws://127.0.0.1:${front.port}/dubbo` });
    const probe = client.service(Probe);
    onTestFinished(async () => {
      await emptied(bridge);
      await client.close();
      await bridge.close();
      for (const relay of [front, back]) relay.close();
      await expect.poll(timers, { timeout: 5000 }).toEqual([]);
    });
    const recovered = () => waitFor(() => probe.name().catch(() => false), { timeout: 20_000 });
    // With a short heartbeat, a Java that is slow to answer its first can lose the connection.
    await recovered();
    expect(timers()).not.toEqual([]);
    const neighbour = () => connect({ url: bridge.url }).service(Probe);
    return { back, front, bridge, client, probe, logger, recovered, neighbour };
  }

  /** Starts a call, and resolves once Java is running it. */
  async function running(probe: Awaited<ReturnType<typeof startChain>>['probe'], key: string, millis: number) {
    const failure = failureOf(probe.run(key, millis, LONG));
    await waitFor(() => runs(key));
    return { failure };
  }

  test('Java sees one connection however many sockets there are, and the ids of each', async () => {
    const { back, bridge, neighbour } = await startChain();
    const probes = times(100, neighbour);
    expect(new Set(await Promise.all(probes.map((probe) => probe.remotePort(LONG)))).size).toBe(1);
    expect([bridge.health().sockets, back.accepted]).toEqual([101, 1]);
    // Triple has no request id.
    if (!hasFrames) return;
    const ids = await Promise.all(probes.map((probe) => probe.requestId(LONG)));
    expect(new Set(ids.map((id) => id >> 32n)).size).toBe(100);
    expect(new Set(ids.map((id) => id & 0xffff_ffffn))).toEqual(new Set([2n]));
  });

  describe('on the side of the provider', () => {
    test('killed in mid-call, then back', async () => {
      const { back, probe, bridge, logger, recovered } = await startChain();
      const { failure } = await running(probe, 'killed', 20_000);
      await java.kill();
      expect(await failure).toMatchObject({ code: 'connection_lost', mayHaveRun: true });
      expect(await failureOf(probe.run('while down', 0))).toMatchObject({ code: 'unavailable', mayHaveRun: false });
      expect(bridge.health().ready).toBe(false);

      await java.restart();
      await recovered();
      expect([await runs('killed'), await runs('while down'), back.open]).toEqual([1, 0, 1]);
      expect(logger.lines.filter(({ message }) => message.startsWith('provider')).map(({ level }) => level)).toEqual([
        'info',
        'warn',
        'info',
      ]);
    });

    test('a peer that accepts and at once closes gets no call, and no storm of attempts', async () => {
      const { back, probe, bridge } = await startChain();
      back.hangUp();
      back.cut();
      await waitFor(() => !bridge.health().ready);
      const errors = await Promise.all(times(100, () => failureOf(probe.run('hung up', 0))));
      for (const error of errors) expect(error).toMatchObject({ code: 'unavailable', mayHaveRun: false });
      expect(back.accepted).toBeLessThan(10);

      await back.restore();
      await waitFor(() => bridge.health().ready, { timeout: 20_000 });
      expect([await runs('hung up'), back.open]).toEqual([0, 1]);
    });

    test.each([undefined, 'toClient'] as const)('a link that goes silent (%s)', async (direction) => {
      const { back, probe, recovered } = await startChain({}, '?heartbeat=300');
      const key = `silent ${direction}`;
      back.silence(direction);
      const error = await failureOf(probe.run(key, 0, LONG));
      expect(error).toMatchObject({ code: 'connection_lost', mayHaveRun: true });
      expect(error.message).toContain('went silent');
      await back.restore();
      await recovered();
      await waitFor(() => back.open === 1);
      expect(await runs(key)).toBeLessThanOrEqual(1);
    });

    test.each([
      ['text', Buffer.from('dubbo>')],
      ['a negative length', Buffer.from('dabb02140000000000000001ffffffff', 'hex')],
      ['a false length', Buffer.from('dabb0214000000000000000100100000', 'hex')],
      ['a false length above the limit', Buffer.from('dabb021400000000000000017fffffff', 'hex')],
    ])('garbage: %s', async (key, bytes) => {
      const { back, probe, recovered } = await startChain({}, '?heartbeat=300');
      const { failure } = await running(probe, key, 20_000);
      back.inject('toClient', bytes);
      expect(await failure).toMatchObject({ code: 'connection_lost', mayHaveRun: true });
      await recovered();
      expect(await runs(key)).toBe(1);
    });

    if (hasFrames)
      test('a reply to nothing is ignored', async () => {
        const { back, probe } = await startChain();
        back.inject('toClient', Buffer.from('dabb021400010000000000ff0000000192', 'hex'));
        expect(await probe.run('after a stray reply', 0)).toBe('after a stray reply');
        expect(back.accepted).toBe(1);
      });

    test('a reply after its timeout reaches nobody', async () => {
      const { front, back, probe, bridge } = await startChain();
      back.silence('toClient');
      const error = await failureOf(probe.run('late', 0, { timeout: 300 }));
      expect(error).toMatchObject({ code: 'timeout', mayHaveRun: true });
      const next = probe.run('next', 0, LONG);
      await waitFor(() => bridge.health().calls === 1 && bridge.health().unanswered === 2);
      await back.restore();
      expect(await next).toBe('next');
      await emptied(bridge);
      expect(front.recorded('toClient').includes('late')).toBe(false);
      expect([await runs('late'), back.accepted]).toEqual([1, 1]);
    });

    test('a request that is never answered is forgotten', async () => {
      const { back, probe, bridge } = await startChain({ limits: { abandoned: 1, calls: 1 } });
      await failureOf(probe.sleep(20_000, { timeout: 50 }));
      await emptied(bridge);
      expect(await probe.name()).toBe(version);
      expect(back.accepted).toBe(1);
    });
  });

  describe('on the side of the client', () => {
    test('one that vanishes with calls pending leaves nothing behind', async () => {
      const { front, back, probe, bridge, neighbour } = await startChain();
      back.silence('toClient');
      const { failure } = await running(probe, 'vanished', 0);
      const other = neighbour().run('stayed', 0, LONG);
      front.close();
      expect(await failure).toMatchObject({ code: 'connection_lost', mayHaveRun: true });
      await waitFor(async () => (await runs('stayed')) && bridge.health().sockets === 1);
      await back.restore();
      expect(await other).toBe('stayed');
      await emptied(bridge);
      expect([await runs('vanished'), bridge.health().sockets, back.accepted]).toEqual([1, 1, 1]);
    });

    test('both ends notice a link that goes silent', async () => {
      const { front, probe, bridge, recovered } = await startChain({ heartbeat: 300 });
      front.silence();
      expect(await failureOf(probe.run('unheard', 0, LONG))).toMatchObject({ code: 'connection_lost' });
      await waitFor(() => !bridge.health().sockets);
      await front.restore();
      await recovered();
      expect(await runs('unheard')).toBe(0);
    });

    test('a reader that stops is dropped, and holds up nobody', async () => {
      const { front, back, probe, logger, neighbour } = await startChain({ limits: { backlog: 1 << 20 } });
      front.silence('toClient');
      const failures = times(24, () => failureOf(probe.bytes(1 << 20, LONG)));
      await waitFor(() => logger.lines.some(({ reason }) => String(reason).includes('limits.backlog')), LONG);
      expect(await neighbour().run('not held up', 0, LONG)).toBe('not held up');
      front.cut();
      for (const error of await Promise.all(failures)) expect(error.code).toBe('connection_lost');
      expect(back.accepted).toBe(1);
    });
  });

  describe('of the bridge itself', () => {
    test('restarted under a live client', async () => {
      const { front, back, bridge, client, probe } = await startChain();
      const states: string[] = [];
      client.onStateChange((state) => states.push(state));
      const { failure } = await running(probe, 'cut short', 20_000);
      await bridge.close();
      expect(await failure).toMatchObject({ code: 'connection_lost', mayHaveRun: true });

      const attempts = front.accepted;
      const waiting = probe.run('waited', 0, LONG);
      await waitFor(() => front.accepted > attempts);
      await startBridge({ providers: [back.url], port: bridge.port });
      expect(await waiting).toBe('waited');
      expect([await runs('cut short'), await runs('waited')]).toEqual([1, 1]);
      expect(states).toEqual(['reconnecting', 'connected']);
    });

    test('close() under load finishes every call that was sent, and the rest go to its successor', async () => {
      const { back, bridge, probe, neighbour } = await startChain({ shutdownTimeout: 30_000 });
      const callers = times(5, neighbour).flatMap((each) => times(4, () => (key: string) => each.run(key, 20, LONG)));
      const load = new Load('closing', callers);
      await load.progress(100);
      const slow = probe.run('slow', 1500, LONG);
      await waitFor(() => runs('slow'));

      await bridge.close();
      expect(bridge.health()).toMatchObject({ ready: false, sockets: 0, calls: 0, unanswered: 0 });
      expect(await slow).toBe('slow');
      await waitFor(() => !back.open);
      await startBridge({ providers: [back.url], port: bridge.port });
      await load.progress(100);
      await load.stop();
      expect([load.failed, load.confused]).toEqual([new Map(), []]);
      const counted = await readRuns(runsFile);
      expect(load.answered.filter((key) => counted.get(key) !== 1)).toEqual([]);
    });
  });
});

describeWith('java')('a provider with limits of its own', () => {
  test('Dubbo 2.6 sends heartbeats, gets answers, and at `accepts` turns a second consumer away', async () => {
    const java = await startJava('2.6.12', { heartbeat: 1000, accepts: 1 });
    const relay = await startRelay(java.port);
    const probe = connectDirectly(relay.url, { heartbeat: 600_000 }).service(Probe);
    const port = await probe.remotePort();
    await waitFor(() => relay.recorded('toClient').includes(Buffer.from('dabbe200', 'hex')));
    await waitFor(() => relay.recorded('toServer').includes(Buffer.from('dabb2214', 'hex')));

    const error = await failureOf(connectDirectly(java.url).service(Probe).run('turned away', 0));
    expect(error).toMatchObject({ code: 'unavailable', mayHaveRun: false });
    expect([await probe.runs('turned away'), await probe.remotePort()]).toEqual([0, port]);
    relay.close();
    await java.stop();
  });
});
