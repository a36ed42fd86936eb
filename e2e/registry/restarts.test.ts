import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type JavaProvider, readRuns, startJava } from '../support/java.ts';
import { describeWith } from '../support/needs.ts';
import { temporaryDirectory } from '../support/temporary.ts';
import { waitFor } from '../support/wait.ts';
import { startZooKeeper, type ZooKeeper } from '../support/zookeeper.ts';
import { bridgeTo, directClient, loadOn, Probe, waitForProviders } from './fixtures.ts';

describeWith('java')('Two Java providers in ZooKeeper', () => {
  const runsFile = join(temporaryDirectory(), 'runs');
  const inTurn = { loadbalance: 'roundrobin' } as const;
  let zookeeper: ZooKeeper;
  let providers: [JavaProvider, JavaProvider];

  beforeAll(async () => {
    zookeeper = await startZooKeeper();
    // Each start brings a new token, which a call must pick up.
    const options = { registry: zookeeper.url, runsFile, parameters: { token: true, warmup: 1 } };
    const properties = { 'dubbo.service.shutdown.wait': 3000 };
    providers = await Promise.all([
      // Not 2.7, which interrupts its own running methods when it stops.
      startJava('2.6.12', { ...options, properties, name: 'old' }),
      startJava('3.3.7', { ...options, properties, name: 'new' }),
    ]);
  });
  afterAll(() => Promise.all([...providers, zookeeper].map((server) => server.stop())));

  test('a rolling restart under load fails no call', { timeout: 180_000 }, async () => {
    const clients = [directClient(zookeeper.url, inTurn), (await bridgeTo(zookeeper.url, inTurn)).client];
    const bothAnswer = () => Promise.all(clients.map((client) => waitForProviders(client, ['old', 'new'])));
    await bothAnswer();
    const loads = clients.map((client, i) => loadOn(client, `rolling${i}`, 4, 10));
    for (const provider of providers) {
      await Promise.all(loads.map((load) => load.progress(20)));
      await provider.terminate();
      await provider.restart();
      await bothAnswer();
    }
    await Promise.all(loads.map((load) => load.stop()));

    const runs = await readRuns(runsFile);
    for (const { failed, confused, answered } of loads) {
      expect([failed, confused]).toEqual([new Map(), []]);
      expect(answered.filter((key) => runs.get(key) !== 1)).toEqual([]);
    }
  });

  test('kill -9 fails only the calls in flight that may not be repeated, and none runs twice', async () => {
    const { client } = await bridgeTo(zookeeper.url, inTurn);
    const probe = client.service(Probe);
    await waitForProviders(client, ['old', 'new']);
    const keys = (kind: string) => [0, 1, 2, 3].map((i) => `${kind}${i}`);
    const once = Promise.allSettled(keys('once').map((key) => probe.run(key, 3000)));
    const again = Promise.all(keys('again').map((key) => probe.runAgain(key, 3000)));
    await waitFor(async () => {
      const runs = await readRuns(runsFile);
      return [...keys('once'), ...keys('again')].every((key) => runs.has(key));
    });
    await providers[1].kill();

    const failures = (await once).flatMap((outcome) => (outcome.status === 'rejected' ? outcome.reason : []));
    expect(failures).toMatchObject(Array(2).fill({ code: 'connection_lost', mayHaveRun: true }));
    // The registry still lists the dead one.
    expect(await Promise.all(keys('later').map((key) => probe.run(key, 0)))).toEqual(keys('later'));
    expect(await again).toEqual(keys('again'));
    const runs = await readRuns(runsFile);
    expect([...keys('once'), ...keys('later')].map((key) => runs.get(key))).toEqual(Array(8).fill(1));
    expect(keys('again').filter((key) => runs.get(key) === 2)).toHaveLength(2);
  });
});
