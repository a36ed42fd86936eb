import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { direct } from '../../bridge/direct.ts';
import { createProvider, type ProviderOptions } from '../../bridge/provider/provider.ts';
import { createClient } from '../../client/index.ts';
import { startJava } from '../support/java.ts';
import { startJavaConsumer } from '../support/java-consumer.ts';
import { describeWith } from '../support/needs.ts';
import { freePort, LOOPBACK } from '../support/ports.ts';
import { startRelay } from '../support/relay.ts';
import { waitFor } from '../support/wait.ts';
import { startZooKeeper, type ZooKeeper } from '../support/zookeeper.ts';
import { namesReached, Probe, startProvider, type TestProvider } from './services.ts';

const SLOW = { timeout: 40_000 };

describeWith('java')('A provider in ZooKeeper', () => {
  let zookeeper: ZooKeeper;
  beforeAll(async () => {
    zookeeper = await startZooKeeper();
  });
  afterAll(() => zookeeper.stop());

  async function start(options: ProviderOptions = {}): Promise<TestProvider> {
    const provider = await startProvider('node', { registry: zookeeper.url, ...options });
    onTestFinished(provider.close);
    return provider;
  }

  /** The URLs of `Probe` at this port, as ZooKeeper itself lists them. */
  async function nodesOf({ port }: { port: number }): Promise<string[]> {
    const nodes = (await zookeeper.ask('dump')).match(/(?<=com\.example\.Probe\/providers\/)\S+/g) ?? [];
    return nodes.map(decodeURIComponent).filter((url) => url.includes(`:${port}/`));
  }

  function probeAt(address: string) {
    const client = createClient({ transport: direct(address), timeout: SLOW.timeout });
    onTestFinished(() => client.close());
    return client.service(Probe);
  }

  async function behindRelay() {
    const relay = await startRelay(zookeeper.port);
    onTestFinished(() => relay.close());
    return { relay, provider: await start({ registry: `zookeeper://${LOOPBACK}:${relay.port}?session=3000` }) };
  }

  test('is registered when listen resolves, and our own client finds it and its token', async () => {
    const provider = await start({ application: 'shop', token: 'open-sesame', parameters: { weight: 7 } });
    expect(await nodesOf(provider)).toEqual([
      expect.stringMatching(/^dubbo:\/\/2130706433:.*application=shop&.*weight=7$/),
    ]);
    expect(await probeAt(zookeeper.url).name()).toBe('node');
  });

  test('registers the address in `advertise`', async () => {
    const port = await freePort();
    await start({ advertise: `localhost:${port}` });
    expect(await nodesOf({ port })).toHaveLength(1);
  });

  test('leaves the registry while its calls are still finishing', async () => {
    const provider = await start({ shutdownTimeout: SLOW.timeout });
    const held = probeAt(zookeeper.url).run('held', 0);
    await waitFor(() => provider.runs.length, SLOW);
    const closed = provider.close();
    await waitFor(async () => !(await nodesOf(provider)).length);
    provider.release();
    expect(await held).toBe('held');
    await closed;
  });

  test('serves through the loss of its session, and registers again', async () => {
    const { relay, provider } = await behindRelay();
    const before = await nodesOf(provider);
    relay.silence();
    await waitFor(async () => !(await nodesOf(provider)).length, SLOW);
    expect(await probeAt(`dubbo://${LOOPBACK}:${provider.port}`).name()).toBe('node');
    await relay.restore();
    await waitFor(async () => (await nodesOf(provider)).length, SLOW);
    expect(await nodesOf(provider)).toEqual(before);
  });

  test('closes although the registry is silent', async () => {
    const { relay, provider } = await behindRelay();
    relay.silence();
    await provider.close();
    await waitFor(async () => !(await nodesOf(provider)).length, SLOW);
  });

  test('fails to listen without its registry, leaves its port free, and can try again', async () => {
    const relay = await startRelay(zookeeper.port);
    onTestFinished(() => relay.close());
    relay.refuse();
    const registry = `zookeeper://${LOOPBACK}:${relay.port}`;
    const provider = createProvider({ port: await freePort(), registry });
    onTestFinished(() => provider.close());
    await expect(provider.listen()).rejects.toMatchObject({
      code: 'unavailable',
      message: expect.stringContaining(registry),
    });
    await relay.restore();
    await provider.listen();
    expect(() => provider.export(Probe, {} as never)).toThrow('with a registry, export every service before listen');
  });

  test('gets no calls from a Dubbo 3 consumer that sees a Dubbo 3 provider, unless it is told to go by interface', async () => {
    const parameters = { warmup: 1 };
    const [java, consumer] = await Promise.all([
      startJava('3.3.7', { name: 'java', registry: zookeeper.url, parameters }),
      startJavaConsumer('3.3.7', zookeeper.url),
      start({ parameters }),
    ]);
    onTestFinished(() => java.stop());
    onTestFinished(() => consumer.stop());
    const byDefault = consumer.refer(Probe.name, SLOW);
    const byInterface = consumer.refer(Probe.name, { ...SLOW, 'migration.step': 'FORCE_INTERFACE' });

    await waitFor(async () => (await namesReached(byDefault)) === 'java', SLOW);
    await waitFor(async () => (await namesReached(byInterface)) === 'java,node', SLOW);
    expect(await namesReached(byDefault)).toBe('java');
    void java.terminate();
    // Java may fail a call between losing one list and taking the other.
    await waitFor(async () => (await namesReached(byDefault).catch(String)) === 'node', SLOW);
  }, 120_000);
});
