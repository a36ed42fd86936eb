import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { importDefinitions } from './import-definitions.ts';

test.each(['ts', 'js', 'mjs', 'cjs'])('a .%s module is read again, and so is what it imports', async (extension) => {
  const directory = mkdtempSync(join(tmpdir(), 'dubbo-ws-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const [api, part] = ['api', 'part'].map((name) => join(directory, `${name}.${extension}`));
  const definition = (name) => `{ name: '${name}', version: '', group: '', methods: {} }`;
  const [exporting, importing] =
    extension === 'cjs'
      ? ['exports.', `exports.B = require('./part.cjs').B`]
      : ['export const ', `export { B } from './part.${extension}'`];
  async function namesAt(edition) {
    writeFileSync(api, `${importing}; ${exporting}A = ${definition(`a.A${edition}`)}`);
    writeFileSync(part, `${exporting}B = ${definition(`a.B${edition}`)}`);
    return (await importDefinitions(api)).map(({ name }) => name).sort();
  }
  writeFileSync(join(directory, 'package.json'), '{"type":"module"}');
  expect(await namesAt(1)).toEqual(['a.A1', 'a.B1']);
  expect(await namesAt(2)).toEqual(['a.A2', 'a.B2']);
  writeFileSync(part, '{');
  await expect(importDefinitions(api)).rejects.toThrow('cannot load');
  expect(await namesAt(3)).toEqual(['a.A3', 'a.B3']);
});
