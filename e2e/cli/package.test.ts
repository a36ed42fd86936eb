// One file with several suites, so that the package is packed once.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { installedConsoleSuite } from '../console/installed.suite.ts';
import { guideSuite } from '../manual/guide.suite.ts';
import { startSpringShop } from '../spring-boot/shop.ts';
import { describeWith } from '../support/needs.ts';
import { Child, run } from '../support/process.ts';
import { temporaryDirectory } from '../support/temporary.ts';
import { addressFrom, ROOT } from './command.ts';
import { commonJsSuite } from './commonjs.suite.ts';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const entryPoints = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => `dubbo-ws${path.slice(1)}`);

const INSTALL_TIMEOUT = 400_000;

const SERVICE = `
import { createClient, defineService, j } from 'dubbo-ws';
import { createProvider } from 'dubbo-ws/bridge';

const Counter = defineService('com.example.Counter', { next: j.method([j.long], j.long) });
`;

const PROVIDER = `${SERVICE}
const { url } = await createProvider({ port: 0 }).export(Counter, { next: (value) => value + 1n }).listen();
console.log('Listening on', url);
`;

const CALLER = `${SERVICE}
console.log(await createClient({ url: process.argv[2], timeout: 30_000 }).service(Counter).next(9007199254740992n));
`;

const TYPED = `${SERVICE}
${entryPoints.map((name, index) => `export * as entry${index} from '${name}';`).join('\n')}
const counter = createClient({ url: 'ws://localhost:8080/dubbo' }).service(Counter);
export const next: bigint = await counter.next(1n);
// @ts-expect-error A boolean is no long.
await counter.next(true);
`;

/** The work tree as a clone would have it. Packing builds, and must not touch the `dist` that others are running. */
function copyOfSources() {
  const copy = temporaryDirectory();
  const isSource = (path) => !/(^|[\\/])(node_modules|dist|e2e|\.git|\.cache)$/.test(path.slice(ROOT.length));
  cpSync(ROOT, copy, { recursive: true, filter: isSource });
  return copy;
}

async function pack() {
  const copy = copyOfSources();
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'junction');
  await run('npm', ['pack'], { cwd: copy });
  return join(copy, `${manifest.name}-${manifest.version}.tgz`);
}

let packed, shop;
const springShop = () => (shop ??= startSpringShop());
afterAll(async () => (await shop)?.kill());

const sources = {
  tarball: () => (packed ??= pack()),
  async 'git URL'() {
    const copy = copyOfSources();
    const settings = ['user.name=test', 'user.email=test@localhost', 'commit.gpgsign=false'].flatMap((it) => [
      '-c',
      it,
    ]);
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Sources']])
      await run('git', [...settings, ...args], { cwd: copy });
    return `git+${pathToFileURL(copy).href}`;
  },
};

describe.each(Object.keys(sources))('installed from a %s', (kind) => {
  const cwd = temporaryDirectory();
  const bin = join(cwd, 'node_modules/.bin/dubbo-ws');
  const installed = join(cwd, 'node_modules/dubbo-ws');
  const write = (name, text) => writeFileSync(join(cwd, name), text);

  /** The two packages that a user brings. */
  function addPeers() {
    mkdirSync(join(cwd, 'node_modules/@types'), { recursive: true });
    for (const name of ['msw', '@types/node'].filter((it) => !existsSync(join(cwd, 'node_modules', it))))
      symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
  }

  beforeAll(async () => {
    write('package.json', '{ "private": true, "type": "module" }');
    await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', await sources[kind]()], { cwd });
  }, INSTALL_TIMEOUT);

  test('the library and the command make a call through the installed bridge', async () => {
    write('provider.js', PROVIDER);
    write('caller.js', CALLER);
    const provider = await addressFrom(new Child(process.execPath, ['provider.js'], { cwd }));
    const bridge = new Child(bin, ['serve', '--provider', provider, '--expose', 'com.example.Counter', '--port', '0'], {
      cwd,
    });
    const url = await addressFrom(bridge);
    expect(await run(process.execPath, ['caller.js', url], { cwd })).toContain('9007199254740993n');
    expect(await run(bin, ['call', url, 'com.example.Counter', 'next(long)', '9007199254740992'], { cwd })).toBe(
      '9007199254740993\n',
    );
    expect(await bridge.terminate()).toBe(0);
  });

  test('it holds no tests, and does not bring msw', () => {
    expect(
      readdirSync(join(installed, 'dist'), { recursive: true }).filter((path) => /\.test\.|testing/.test(path)),
    ).toEqual([]);
    expect(existsSync(join(cwd, 'node_modules/msw'))).toBe(false);
  });

  test('every entry point imports, and has its types', async () => {
    addPeers();
    write(
      'entries.js',
      entryPoints.map((name) => `console.log(Object.keys(await import('${name}')).length > 0);`).join('\n'),
    );
    expect((await run(process.execPath, ['entries.js'], { cwd })).match(/^(true|false)$/gm)).toEqual(
      entryPoints.map(() => 'true'),
    );
    write('typed.ts', TYPED);
    // Without skipLibCheck, so that a declaration that needs one of our devDependencies fails.
    const flags = '--strict --noEmit --module nodenext --target es2022 --types node typed.ts'.split(' ');
    expect(await run(join(ROOT, 'node_modules/.bin/tsc'), flags, { cwd })).toBe('');
  });

  if (kind !== 'tarball') return;
  describe('CommonJS and older tools', () => {
    beforeAll(addPeers);
    commonJsSuite(cwd, entryPoints);
  });
  describeWith('chromium')('the console', () => installedConsoleSuite(bin, cwd, springShop));
});

describeWith('java', 'chromium')('the guide', () => guideSuite(sources.tarball, springShop));
