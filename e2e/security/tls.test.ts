import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { greet, startBridge } from '../../bridge/gateway/testing/bridge.ts';
import { PlainClient } from '../../bridge/gateway/testing/plain-client.ts';
import { run } from '../support/process.ts';
import { temporaryDirectory } from '../support/temporary.ts';

test('a bridge with a certificate serves wss:// and nothing else', async () => {
  const directory = temporaryDirectory();
  const tls = { certFile: join(directory, 'cert.pem'), keyFile: join(directory, 'key.pem') };
  await run('openssl', [
    ...'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1'.split(' '),
    ...['-out', tls.certFile, '-keyout', tls.keyFile],
  ]);
  const { url } = await startBridge({ tls });
  expect(url).toMatch(/^wss:/);
  const client = await PlainClient.connect(url, { ca: readFileSync(tls.certFile) });
  const name = 'a'.repeat(300_000);
  expect(await Promise.all([client.call(greet(name)), client.call(greet('Ann'))])).toEqual([
    `Hello ${name}`,
    'Hello Ann',
  ]);
  await expect(PlainClient.connect(url)).rejects.toThrow(/self.signed/);
  await expect(PlainClient.connect(url.replace('wss:', 'ws:'))).rejects.toThrow(/hang up|ECONNRESET|Parse Error/);
  await expect(startBridge({ tls: { ...tls, keyFile: tls.certFile } })).rejects.toThrow(/^tls: /);
});
