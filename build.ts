// `npm run build`. docs/architecture.md says who loads which part of `dist`.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build as bundle, type OutputOptions, type Plugin } from 'rolldown';
import { build as buildPage } from 'vite';
import manifest from './package.json' with { type: 'json' };

const EVERYWHERE = ['shared/codec', 'client/json/index', 'client/msw/index', 'client/zod/index'];
const NODE_ENTRIES = ['client/node', 'bridge/index', ...EVERYWHERE];
const BROWSER_ENTRIES = ['client/index', ...EVERYWHERE];

const sources = (entries: readonly string[]): string[] => entries.map((entry) => `${entry}.ts`);

const installed = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
const external = (id: string): boolean =>
  id.startsWith('node:') || installed.some((name) => id === name || id.startsWith(`${name}/`));

/** One file for each source file, so that stack traces read well. npm would not pack a `node_modules`. */
const fileByFile: OutputOptions = {
  preserveModules: true,
  preserveModulesRoot: '.',
  entryFileNames: ({ name }) => `${name.replace(/.*node_modules\//, 'vendor/')}.js`,
};

const LAZY_MSW = '\0lazy-msw';

/** Recent releases of msw cannot be required before Node 20.19, nor by Jest. That fails only the call that needs it. */
const lazyMsw: Plugin = {
  name: 'lazy-msw',
  resolveId: (id) => (id === 'msw' ? LAZY_MSW : undefined),
  load: (id) => (id === LAZY_MSW ? "export const ws = { link: (url) => require('msw').ws.link(url) };" : undefined),
};

const markAs = (type: string, directory: string): void =>
  writeFileSync(`${directory}/package.json`, JSON.stringify({ type, sideEffects: false }));

rmSync('dist', { recursive: true, force: true });

// The declarations, and ES modules for bundlers.
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], { stdio: 'inherit' });

// `Uint8Array` has had a type argument only since TypeScript 5.7. These spellings mean the same in any version.
for (const file of readdirSync('dist', { recursive: true, encoding: 'utf8' }).filter((it) => it.endsWith('.d.ts'))) {
  const text = readFileSync(`dist/${file}`, 'utf8')
    .replaceAll('Uint8Array<ArrayBuffer>', "ReturnType<Uint8Array['slice']>")
    .replaceAll('Uint8Array<ArrayBufferLike>', 'Uint8Array');
  writeFileSync(`dist/${file}`, text);
}

// CommonJS. It takes in jose, which is ES modules only: Jest and Node before 20.19 cannot require those.
await bundle({
  input: sources([...NODE_ENTRIES, 'client/index', 'bridge/cli/main']),
  platform: 'node',
  external: (id, importer) => (id === 'msw' ? importer === LAZY_MSW : external(id)),
  plugins: [lazyMsw],
  output: { ...fileByFile, dir: 'dist', format: 'cjs', dynamicImportInCjs: false },
});
copyFileSync('node_modules/jose/LICENSE.md', 'dist/vendor/jose/LICENSE.md');
chmodSync(manifest.bin['dubbo-ws'], 0o755);
markAs('commonjs', 'dist');

// For `import` in Node, an entry file alone is an ES module, and what it imports is the CommonJS above. So a program
// that mixes `import` and `require` has one copy of each class, and msw and zod are still the ones that it imports.
for (const entry of NODE_ENTRIES) {
  copyFileSync(`dist/browser/${entry}.js`, `dist/${entry}.mjs`);
  copyFileSync(`dist/${entry}.d.ts`, `dist/${entry}.d.mts`);
}
rmSync('dist/browser/bridge', { recursive: true });
markAs('module', 'dist/browser');

// For bundlers that know neither `exports` nor `?.`, as webpack 4.
await bundle({
  input: sources(BROWSER_ENTRIES),
  external,
  transform: { target: 'es2019' },
  // It is about bigint literals, which webpack 4 reads.
  checks: { toleratedTransform: false },
  output: { ...fileByFile, dir: 'dist/es2019' },
});
markAs('module', 'dist/es2019');

await buildPage({
  configFile: false,
  root: 'demo-web',
  logLevel: 'warn',
  // Only `npm start` has --mock, so the package goes without msw.
  build: {
    outDir: '../dist/console',
    emptyOutDir: true,
    rolldownOptions: { external: (id) => id.endsWith('/mock.ts') },
  },
});
