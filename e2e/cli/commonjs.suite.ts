// Part of package.test.ts: CommonJS, programs that mix it with ES modules, and older tools.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { createBridge, createProvider } from '../../bridge/index.ts';
import { defineService, j } from '../../client/index.ts';
import { launchChromium } from '../support/chromium.ts';
import { describeWith } from '../support/needs.ts';
import { run } from '../support/process.ts';
import { ROOT } from './command.ts';
import { installOldTools } from './old-tools.ts';

const DEFINITION = `defineService('com.example.Counter', { next: j.method([j.long], j.long) })`;

/** With a token, since jose is the one dependency that has no CommonJS of its own. */
const ROUND_TRIP = `
const { createHmac } = require('node:crypto');
const { createClient, defineService, DubboError, j } = require('dubbo-ws');
const { createBridge, createProvider, loadApi } = require('dubbo-ws/bridge');

module.exports = async () => {
  const Counter = ${DEFINITION};
  const provider = createProvider({ port: 0 }).export(Counter, { next: (value) => value + 1n });
  const key = 'a secret of thirty-two characters';
  const bridge = createBridge({ providers: [(await provider.listen()).url], expose: [Counter], jwt: { key, algorithms: ['HS256'] } });
  const signed = [{ alg: 'HS256' }, { sub: 'a', exp: 4e9 }].map((it) => Buffer.from(JSON.stringify(it)).toString('base64url')).join('.');
  const token = signed + '.' + createHmac('sha256', key).update(signed).digest('base64url');
  const client = createClient({ url: (await bridge.listen({ port: 0 })).url, token, timeout: 30000 });
  const seen = [
    String(await client.service(Counter).next(9007199254740992n)),
    await client.service(Counter).next('x').catch((error) => error instanceof DubboError && error.code),
    await loadApi(['missing.jar']).catch((error) => error instanceof DubboError),
  ];
  for (const part of [client, bridge, provider]) await part.close();
  return seen;
};
`;
const SEEN = ['9007199254740993', 'invalid_argument', true];

const SHARED_API = `
import { type AnyType, defineService, j } from 'dubbo-ws';
export const Item = j.object('a.Item', { id: j.long, at: j.date, bytes: j.bytes });
export const Page = <T extends AnyType>(item: T) => j.object('a.Page', { items: j.list(item) });
export const Feed = defineService('a.Feed', {
  put: j.method([Item], Page(Item)),
  watch: j.method([j.callback('a.Listener', { tick: j.method([j.int], j.void) })], j.void),
});
`;

/** An ES module whose definitions, transport and errors come from CommonJS. */
const MIXED = `
import assert from 'node:assert/strict';
import { createClient, DubboError, j } from 'dubbo-ws';
import { createProvider } from 'dubbo-ws/bridge';
import { fromJson } from 'dubbo-ws/json';
import { mockBridge, mockService } from 'dubbo-ws/msw';
import { toZod } from 'dubbo-ws/zod';
import { setupServer } from 'msw/node';
import { z } from 'zod';
import { Feed, Item } from './api.cjs';
import required from './required.cjs';

const provider = createProvider({ port: 0 }).export(Feed, { put: (item) => ({ items: [item] }), watch() {} });
const client = createClient({ transport: required.direct((await provider.listen()).url), timeout: 30_000 });
const id: bigint | undefined = (await client.service(Feed).put(fromJson(Item, { id: '7' })))?.items?.[0]?.id;
assert.equal(id, 7n);
const error = await client.service(Feed).put({ id: 'x' }).catch((thrown: unknown) => thrown);
assert.ok(error instanceof DubboError && error instanceof required.DubboError);
assert.match(error.message, /args\\[0\\]\\.id/);
assert.equal(j.long, required.j.long);
assert.deepEqual(z.object({ item: toZod(Item) }).safeParse({ item: { id: 'x' } }).error?.issues[0]?.path, ['item', 'id']);
export const mock = () => setupServer(mockBridge('ws://a/dubbo', mockService(Feed, { watch() {} })).handler);
await client.close();
await provider.close();
console.log('mixed');
`;

const REQUIRED = `
import library = require('dubbo-ws');
import bridge = require('dubbo-ws/bridge');
export = { ...library, ...bridge };
`;

/** `cwd` has the package installed, with msw and Node's types beside it. */
export function commonJsSuite(cwd, entryPoints) {
  let tools;
  beforeAll(async () => {
    tools = await installOldTools();
  }, 900_000);

  function project(name, files) {
    for (const [path, text] of Object.entries({ 'package.json': '{}', ...files })) {
      mkdirSync(dirname(join(cwd, name, path)), { recursive: true });
      writeFileSync(join(cwd, name, path), text);
    }
    return { cwd: join(cwd, name), timeout: 120_000 };
  }

  const requireAll = entryPoints.map((name) => `Object.keys(require('${name}')).length > 0`).join(', ');

  test('Node 20.0.0, which cannot require an ES module, requires every entry point and runs the command', async () => {
    const inProject = project('oldest', {
      'trip.js': ROUND_TRIP,
      'main.js': `require('./trip.js')().then((seen) => console.log(JSON.stringify([process.version, seen, [${requireAll}]])));`,
    });
    expect(JSON.parse(await run(tools.node, ['--no-warnings', 'main.js'], inProject))).toEqual([
      'v20.0.0',
      SEEN,
      entryPoints.map(() => true),
    ]);
    const command = [
      join(cwd, 'node_modules/.bin/dubbo-ws'),
      'list',
      'dubbo://127.0.0.1:1',
      '--json',
      '--timeout',
      '0',
    ];
    await expect(run(tools.node, command, inProject)).rejects.toThrow('Give a whole number of milliseconds');
  });

  test('Jest 29 loads it with no settings', async () => {
    const inProject = project('jest', {
      'trip.js': ROUND_TRIP,
      'a.test.js': `
        test('calls', async () => expect(await require('./trip.js')()).toEqual(${JSON.stringify(SEEN)}), 40000);
        test('loads', () => expect([${requireAll}]).not.toContain(false));`,
    });
    expect(await run(process.execPath, [tools.jest, '--runInBand', '--no-color'], inProject)).toContain(
      '2 passed, 2 total',
    );
  });

  test('the oldest TypeScript compiles with --module commonjs, and what it writes runs', async () => {
    const { version } = JSON.parse(readFileSync(join(tools.tsc, '../../package.json'), 'utf8'));
    for (const readme of ['README.md', 'README.zh-CN.md'])
      expect(readFileSync(join(ROOT, readme), 'utf8')).toContain(`TypeScript ${version.replace(/\.\d+$/, '')}`);
    const inProject = project('tsc', {
      'api.ts': SHARED_API,
      'main.ts': `
        ${entryPoints.map((name, index) => `export * as entry${index} from '${name}';`).join('\n')}
        import { createClient } from 'dubbo-ws';
        import { createBridge } from 'dubbo-ws/bridge';
        import { decode, encode } from 'dubbo-ws/codec';
        import { toJson } from 'dubbo-ws/json';
        import { mockService } from 'dubbo-ws/msw';
        import { Feed, Item } from './api';
        const id: string | undefined = toJson(decode(encode({ id: 5n }, { type: Item }), { type: Item }))?.id;
        console.log(id);
        export async function wrong() {
          // @ts-expect-error A boolean is no long.
          await createClient({ url: '' }).service(Feed).put({ id: true });
          // @ts-expect-error A port is a number.
          createBridge({ port: 'any' });
          // @ts-expect-error A page is no number.
          mockService(Feed, { put: () => 1 });
        }`,
    });
    const flags =
      '--strict --module commonjs --target es2020 --esModuleInterop --declaration --skipDefaultLibCheck main.ts';
    expect(await run(process.execPath, [tools.tsc, ...flags.split(' ')], inProject)).toBe('');
    expect(await run(process.execPath, ['main.js'], inProject)).toBe('5\n');
  }, 150_000);

  test('a program that mixes import and require has one set of classes and of types', async () => {
    const inProject = project('mixed', { 'api.cts': SHARED_API, 'required.cts': REQUIRED, 'main.mts': MIXED });
    const flags = '--strict --module node16 --target es2022 --types node --skipLibCheck main.mts';
    expect(await run(join(ROOT, 'node_modules/.bin/tsc'), flags.split(' '), inProject)).toBe('');
    for (const node of [process.execPath, tools.node])
      expect(await run(node, ['--no-warnings', 'main.mjs'], inProject)).toBe('mixed\n');
  });

  test("an error of the bundlers' build is a DubboError to Node's, and the reverse", async () => {
    const inProject = project('copies', {
      'main.mjs': `
        import { DubboError as A } from 'dubbo-ws';
        import { DubboError as B } from '../node_modules/dubbo-ws/dist/browser/client/index.js';
        class Own extends A {}
        console.log(A === B, new A('timeout', '') instanceof B, new B('timeout', '') instanceof A);
        console.log(new Error() instanceof A, { ...new A('timeout', '') } instanceof A, new A('timeout', '') instanceof Own);`,
    });
    expect(await run(process.execPath, ['main.mjs'], inProject)).toBe('false true true\nfalse false false\n');
  });

  describeWith('chromium')('webpack 4', () => {
    test('bundles it with no loader, and the page makes a call', async () => {
      const inProject = project('webpack', {
        'page.js': `
          import { createClient, defineService, j } from 'dubbo-ws';
          import { encode } from 'dubbo-ws/codec';
          const { jsonClient } = require('dubbo-ws/json');
          window.call = async (url) => [
            await jsonClient(createClient({ url, timeout: 30000 })).service(${DEFINITION}).next('9007199254740992'),
            encode(1, { type: j.int }).length,
          ];`,
        'build.js': `
          require(${JSON.stringify(tools.webpack)})({ mode: 'production', entry: './page.js', performance: false }, (error, stats) =>
            process.stdout.write(error ? String(error) : stats.toString('errors-warnings')));`,
      });
      // webpack 4 hashes with MD4.
      expect(await run(process.execPath, ['--openssl-legacy-provider', 'build.js'], inProject)).toBe('');

      const Counter = defineService('com.example.Counter', { next: j.method([j.long], j.long) });
      const provider = createProvider({ port: 0 }).export(Counter, { next: (value) => value + 1n });
      const bridge = createBridge({ providers: [(await provider.listen()).url], expose: [Counter] });
      const browser = await launchChromium();
      onTestFinished(() =>
        browser
          .close()
          .then(() => bridge.close())
          .then(() => provider.close()),
      );
      const { url, port } = await bridge.listen({ port: 0 });
      const page = await browser.newPage();
      await page.goto(`http://127.0.0.1:${port}/healthz`);
      await page.addScriptTag({ path: join(inProject.cwd, 'dist/main.js') });
      expect(await page.evaluate((it) => window.call(it), url)).toEqual(['9007199254740993', 1]);
    });
  });
}
