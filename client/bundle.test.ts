import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { bundle, eagerChunks } from './testing/bundle.ts';

// No top-level await: with one, rolldown keeps shared code out of the entry, and three files compress worse than one.
const TYPED_CALL = `
import { createClient, defineService, j } from 'dubbo-ws';

const User = j.object('com.example.User', { id: j.long, name: j.string, tags: j.list(j.string) });
const UserService = defineService('com.example.UserService', {
  getUser: j.method([j.long], User, { idempotent: true }),
}, { version: '1.0.0' });

const client = createClient({ url: 'ws://localhost:8080/dubbo' });
client.service(UserService).getUser(42n, { timeout: 500 }).then(console.log);
`;

let chunks;

beforeAll(async () => {
  chunks = await bundle(TYPED_CALL);
}, 60_000);

test('a typed call loads at most 12 KiB, minified and gzipped', () => {
  const size = eagerChunks(chunks).reduce((sum, { code }) => sum + gzipSync(code, { level: 9 }).length, 0);
  expect(size).toBeLessThanOrEqual(12 * 1024);
});

test('no chunk makes code from text, or needs Node', () => {
  for (const { code } of chunks) expect(code).not.toMatch(/\beval\b|\bFunction\(|\bBuffer\b|\bprocess\./);
});

test('no chunk has a dependency', () => {
  const own = chunks.map(({ fileName }) => fileName);
  for (const { imports, dynamicImports, moduleIds } of chunks) {
    expect(own).toEqual(expect.arrayContaining([...imports, ...dynamicImports]));
    expect(moduleIds.filter((id) => id.includes('node_modules'))).toEqual([]);
  }
});
