import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createProvider, type Provider } from '../../../bridge/index.ts';
import { listServices } from '../../../bridge/registry/list-services.ts';
import { createClient } from '../../../client/node.ts';
import { type JavaProvider, startJava } from '../../support/java.ts';
import { startJavaConsumer } from '../../support/java-consumer.ts';
import { type Nacos, startNacos } from '../../support/nacos.ts';
import { freePort } from '../../support/ports.ts';
import { Child } from '../../support/process.ts';
import { waitFor } from '../../support/wait.ts';
import {
  bridgeTo,
  directClient,
  expectToFind,
  Greeter,
  greet,
  loadOn,
  nodeArguments,
  Probe,
  provider,
  runNode,
  runScript,
  waitForProviders,
} from '../fixtures.ts';
import { testRules } from '../rules-suite.ts';

const CLI = '../../bridge/cli/main.ts';
const patiently = { timeout: 60_000 };

let nacos: Nacos;
beforeAll(async () => {
  nacos = await startNacos();
});
afterAll(() => nacos.stop());

/** Each part of the suite has a namespace of its own. */
const addressOf = (namespace: string): string => `${nacos.url}?namespace=${namespace}&poll=200`;

/** Nacos shows a registration a moment after it has taken it. */
const untilListed = (registry: string, port: number): Promise<unknown> =>
  waitFor(async () => {
    const services = (await listServices(registry)).filter(({ name }) => name === Greeter.name);
    return services.some(({ providers }) => providers.includes(`2130706433:${port}`));
  }, patiently);

async function ourProvider(registry: string): Promise<{ ours: Provider; port: number }> {
  const ours = createProvider({ port: 0, registry }).export(Greeter, { greet: (name) => `Howdy ${name}` });
  onTestFinished(() => ours.close());
  const { port } = await ours.listen();
  await untilListed(registry, port);
  return { ours, port };
}

describe('A default Java provider in the public namespace', () => {
  let java: JavaProvider;
  beforeAll(async () => {
    java = await startJava('3.3.7', { name: 'default', registry: nacos.url, parameters: { token: true } });
    await untilListed(nacos.url, java.port);
  });
  afterAll(() => java.stop());

  test('is found from direct() and from a bridge, past a server that is down', async () => {
    await expectToFind(
      `nacos://127.0.0.1:${await freePort()}?backup=127.0.0.1:${nacos.port}&namespace=public`,
      'default',
    );
  });

  test('is not found from another namespace or group', async () => {
    expect(await listServices(addressOf('other'))).toEqual([]);
    expect(await listServices(`${nacos.url}?group=other`)).toEqual([]);
  });

  test('a script ends by itself after its last call', async () => {
    expect(await runScript(nacos.url)).toBe('Hello Ada\n');
  });

  test('list, call, generate and serve take its address', async () => {
    expect(await runNode(CLI, ['list', nacos.url])).toContain('eu/com.example.Greeter:1.0.0');
    expect(await runNode(CLI, ['call', nacos.url, 'com.example.Greeter:2.0.0', 'greet', 'Ada'])).toContain('Hi Ada');
    expect(await runNode(CLI, ['generate', nacos.url, '--include', Probe.name])).toMatch(
      /sleep: j\.method\(\[j\.int\]/,
    );

    const port = await freePort();
    const flags = ['--registry', nacos.url, '--expose', Probe.name, '--port', `${port}`];
    const serve = new Child(process.execPath, nodeArguments(CLI, ['serve', ...flags]));
    await serve.until(() => serve.output.includes(`:${port}/dubbo`));
    const client = createClient({ url: `ws://127.0.0.1:${port}/dubbo`, timeout: 20_000 });
    expect(await client.service(Probe).name()).toBe('default');
    await client.close();
    expect(await serve.terminate()).toBe(0);
  });
});

describe('Rules', () => {
  const config = (dataId: string): Record<string, string> => ({ dataId, group: 'dubbo', tenant: 'rules' });
  // One of its providers is at interface level alone, and one at application level.
  testRules(() => ({
    url: `${addressOf('rules')}&group=shop`,
    put: (name, content) =>
      content
        ? nacos.ask('POST', 'cs/configs', { ...config(name), content })
        : nacos.ask('DELETE', 'cs/configs', config(name)),
  }));

  test('Java listens for rules where these were put', async () => {
    const listeners = await nacos.ask('GET', 'cs/listener', { ip: '127.0.0.1', all: 'true' });
    expect(listeners).toContain(`"${Probe.name}::.configurators+dubbo+rules"`);
  });
});

describe('Our provider', () => {
  test('is called by a Java consumer', async () => {
    const registry = `${addressOf('consumed')}&group=shop`;
    await ourProvider(registry);
    const consumer = await startJavaConsumer('3.3.7', registry);
    onTestFinished(() => consumer.stop());
    expect((await consumer.refer(Greeter.name)('greet', ['Ada'])).result).toContain('Howdy Ada');
  });

  test('is left out while it is disabled, and leaves when it closes', async () => {
    const registry = addressOf('ours');
    const { ours, port } = await ourProvider(registry);
    const client = directClient(registry);
    const answers = (expected: string): Promise<unknown> =>
      waitFor(async () => (await greet(client, Greeter.name).catch((error) => error.code)) === expected, patiently);
    await answers('Howdy Ada');

    const instance = {
      namespaceId: 'ours',
      serviceName: `providers:${Greeter.name}::`,
      ip: '2130706433',
      port: `${port}`,
    };
    const metadata = JSON.stringify({ protocol: 'dubbo', path: Greeter.name });
    await nacos.ask('POST', 'ns/instance', { ...instance, metadata, enabled: 'false' });
    await answers('no_provider');
    await nacos.ask('POST', 'ns/instance', { ...instance, metadata });
    await answers('Howdy Ada');

    // Its heartbeat learns that Nacos has forgotten it.
    await nacos.ask('DELETE', 'ns/instance', instance);
    await waitFor(async () => (await listServices(registry))[0]?.methods.includes('greet'), patiently);
    await answers('Howdy Ada');
    await ours.close();
    await answers('no_provider');
  });
});

test('calls go on through a restart of Nacos, and a later provider is found', { timeout: 400_000 }, async () => {
  const registry = addressOf('outage');
  const options = { parameters: { warmup: 1 } };
  await provider('3.3.7', { ...options, name: 'first', registry: `${registry}&register-mode=interface` });
  const { port } = await ourProvider(registry);
  const { bridge, client } = await bridgeTo(registry, { loadbalance: 'roundrobin' });
  await waitForProviders(client, ['first']);
  const load = loadOn(client, 'outage', 2, 50);

  await nacos.kill();
  await waitFor(() => bridge.health().providers === 'stale', patiently);
  await load.progress(20);
  await expect(listServices(registry)).rejects.toThrow('nacos://127.0.0.1:8848: Nacos cannot be reached: ECONNREFUSED');
  await nacos.restart();
  await waitFor(() => bridge.health().providers === 'current', patiently);

  const properties = { 'dubbo.application.metadata-type': 'remote' };
  await provider('3.3.7', { ...options, properties, name: 'later', registry: `${registry}&register-mode=instance` });
  await waitForProviders(client, ['first', 'later']);
  await untilListed(registry, port);
  await load.stop();
  expect([load.failed, load.confused]).toEqual([new Map(), []]);
});
