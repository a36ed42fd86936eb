import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { build, type Plugin } from 'rolldown';
import { LOOPBACK } from '../support/ports.ts';

export interface Site {
  readonly url: string;
  /** The paths that were asked for, in order. */
  readonly requested: string[];
  close(): void;
}

const PAGE = '<!doctype html><link rel="icon" href="data:,"><script type="module" src="/main.js"></script>';

/** Bundles and minifies the entry points, and serves them under `script-src 'self'`. The page loads `main`. */
export async function serveBundle(input: Record<string, string>, plugins: Plugin[] = []): Promise<Site> {
  const { output } = await build({ input, plugins, platform: 'browser', write: false, output: { minify: true } });
  const scripts = new Map(output.map((file) => [`/${file.fileName}`, file.type === 'chunk' ? file.code : '']));
  const requested: string[] = [];
  const server = createServer(({ url = '' }, response) => {
    requested.push(url);
    const script = scripts.get(url);
    response.writeHead(200, {
      'content-type': script === undefined ? 'text/html' : 'text/javascript',
      'content-security-policy': "script-src 'self'",
    });
    response.end(script ?? PAGE);
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    requested,
    close: () => server.close().closeAllConnections(),
  };
}
