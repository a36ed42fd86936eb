import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { createServer, type Plugin, type ViteDevServer } from 'vite';
import type { Setup } from './setup.ts';

/** msw starts only with its service worker, which has to come from the root of the site. */
const mswWorker: Plugin = {
  name: 'msw-worker',
  configureServer({ middlewares }) {
    middlewares.use('/mockServiceWorker.js', (_, response) => {
      response.setHeader('content-type', 'text/javascript');
      response.end(readFileSync(createRequire(import.meta.url).resolve('msw/mockServiceWorker.js')));
    });
  },
};

/** Serves the console on loopback, on `port` or the next one that is free. */
export async function servePage(setup: Setup, port: number): Promise<ViteDevServer> {
  const server = await createServer({
    configFile: false,
    root: fileURLToPath(new URL('.', import.meta.url)),
    define: { SETUP: JSON.stringify(setup) },
    plugins: [mswWorker],
    logLevel: 'warn',
    server: { host: '127.0.0.1', port },
  });
  return server.listen();
}
