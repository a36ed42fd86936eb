// What new definitions and keys mean for a socket that is open. e2e/operating has the signal, the files and Java.
import { generateKeyPairSync } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SignJWT } from 'jose';
import { expect, onTestFinished, test } from 'vitest';
import { defineService, j } from '../../client/node.ts';
import { createProvider } from '../index.ts';
import { greet, Shop, shopCall, startBridge } from './testing/bridge.ts';
import { PlainClient, until } from './testing/plain-client.ts';

const FIELDS = { id: j.string, name: j.string, email: j.string, hash: j.string };
const ANN = { id: '1', name: 'Ann', email: 'ann@example.com', hash: 'x' };

function usersWith(...names: string[]) {
  const User = j.object('a.User', Object.fromEntries(names.map((name) => [name, FIELDS[name]])));
  return defineService('a.Users', {
    get: j.method([], User),
    getLater: j.method([], User),
    save: j.method([User], j.string),
    watch: j.method([j.callback('a.Watcher', { changed: j.method([User], j.void) })], j.void),
  });
}

const Whole = usersWith(...Object.keys(FIELDS));

async function setUp(options) {
  const watchers = [];
  const held = [];
  const provider = createProvider({ port: 0, shutdownTimeout: 1 }).export(Whole, {
    get: () => ANN,
    getLater: () => new Promise((resolve) => held.push(() => resolve(ANN))),
    save: (user) => JSON.stringify(user),
    watch: (watcher) => void watchers.push(watcher),
  });
  onTestFinished(() => provider.close());
  const providers = [(await provider.listen()).url];
  const { bridge, client, url } = await startBridge({ providers, expose: [Whole.name], ...options });
  const users = client().service(Whole);
  const saved = async (user) => JSON.parse((await users.save(user))!);
  return { bridge, url, users, saved, watchers, held };
}

test('trimResults follows the new definitions in calls and in listeners; a pending call keeps its own', async () => {
  const { bridge, users, watchers, held } = await setUp({ definitions: [usersWith('id', 'name')], trimResults: true });
  const heard = [];
  await users.watch({ changed: (user) => void heard.push(user) });
  await watchers[0].changed(ANN);
  expect(await users.get()).toEqual({ id: '1', name: 'Ann' });
  const pending = users.getLater();
  await until(() => held.length);

  bridge.reload({ definitions: [usersWith('id', 'email')] });
  expect(await users.get()).toEqual({ id: '1', email: ANN.email });
  await watchers[0].changed(ANN);
  expect(heard).toEqual([
    { id: '1', name: 'Ann' },
    { id: '1', email: ANN.email },
  ]);
  held[0]();
  expect(await pending).toEqual({ id: '1', name: 'Ann' });

  bridge.reload({ definitions: [{ ...Whole, methods: { get: Whole.methods.get } }] });
  await expect(watchers[0].changed(ANN)).rejects.toThrow();
  expect(heard).toHaveLength(2);
});

test('arguments are judged by the new definitions, with bind and hide', async () => {
  const { bridge, users, saved } = await setUp({
    definitions: [usersWith('id', 'name')],
    authenticate: () => ({ sub: '7' }),
    bind: { 'a.Users#save': { 'args[0].id': 'sub' } },
    hide: ['a.User#hash'],
  });
  expect(await saved(ANN)).toEqual({ id: '7', name: 'Ann' });
  bridge.reload({ definitions: [Whole] });
  expect(await saved(ANN)).toEqual({ id: '7', name: 'Ann', email: ANN.email });
  expect(await users.get()).toEqual({ ...ANN, hash: undefined });

  expect(() => bridge.reload({ definitions: [usersWith('name')] })).toThrow(/^bind: /);
  expect(() => bridge.reload({ definitions: [{}] } as never)).toThrow('expected what defineService returns');
  bridge.reload();
  expect(await saved(ANN)).toEqual({ id: '7', name: 'Ann', email: ANN.email });
});

test('describe tells of the new definitions', async () => {
  const { bridge, url } = await setUp({ definitions: [usersWith('id')], describe: true });
  const client = await PlainClient.connect(url);
  const described = async () => {
    client.messages.length = 0;
    client.say({ type: 'describe' });
    return JSON.stringify(await client.message('description'));
  };
  expect(await described()).not.toContain('email');
  bridge.reload({ definitions: [usersWith('id', 'email')] });
  expect(await described()).toContain('email');
});

test('the budget of new names is not filled again', async () => {
  const { bridge, url } = await startBridge({ expose: [Shop.name], limits: { names: 1 } });
  const outcomeOf = async (method) => (await PlainClient.connect(url)).refusal(shopCall(method));
  expect(await outcomeOf('first')).toMatch(/^not_found/);
  for (let i = 0; ; i++) {
    bridge.reload({ definitions: [] });
    // It also grows by one a second.
    if ((await outcomeOf(`next${i}`)).startsWith('overloaded')) break;
    expect(i).toBeLessThan(20);
  }
});

test("an open socket keeps its identity, and its next token is judged by the file's new key", async () => {
  const directory = mkdtempSync(join(tmpdir(), 'dubbo-ws-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const keyFile = join(directory, 'key');
  const [first, second] = [0, 1].map(() => generateKeyPairSync('ec', { namedCurve: 'P-256' }));
  const publish = ({ publicKey }) => writeFileSync(keyFile, publicKey.export({ type: 'spki', format: 'pem' }));
  publish(first);
  const { bridge, url } = await startBridge({ jwt: { keyFile, algorithms: ['ES256'] } });
  const client = await PlainClient.connect(url);
  async function greetWith({ privateKey }) {
    const token = await new SignJWT({}).setProtectedHeader({ alg: 'ES256' }).setExpirationTime('1h').sign(privateKey);
    client.say({ type: 'auth', token });
    return client.call(greet('Ann')).catch(({ code }) => code);
  }
  expect(await greetWith(first)).toBe('Hello Ann');

  publish(generateKeyPairSync('ed25519'));
  expect(() => bridge.reload()).toThrow('jwt: an ED25519 key does not serve ES256');
  writeFileSync(keyFile, '{"keys":[]}');
  expect(() => bridge.reload()).toThrow('jwt: the JWKS has no key');
  expect(await greetWith(first)).toBe('Hello Ann');

  publish(second);
  bridge.reload();
  expect(await client.call(greet('Ann'))).toBe('Hello Ann');
  expect(await greetWith(first)).toBe('unauthenticated');
  expect(await greetWith(second)).toBe('Hello Ann');
});
