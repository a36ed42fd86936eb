// An order service that knows nothing of bridges.
import { delimiter } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DUBBO_PROPERTIES } from '../support/java.ts';
import { buildJar, buildProvider, compile, type DubboVersion, fetchLibraries, read } from '../support/java-build.ts';
import { type Jvm, startJvm } from '../support/jvm.ts';
import { freePort, LOOPBACK } from '../support/ports.ts';

const folder = (name: string): string => fileURLToPath(new URL(`java/${name}`, import.meta.url));

export const buildOrdersJar = async (): Promise<string> =>
  buildJar('orders', await compile('orders-api', read(folder('api')), []));

export async function startOrderProvider(version: DubboVersion): Promise<Jvm & { port: number; url: string }> {
  const libraries = [await buildOrdersJar(), await buildProvider(version), await fetchLibraries()];
  const classes = await compile(`orders-provider-${version}`, read(folder('provider')), libraries, '17');
  const port = await freePort();
  return startJvm(
    {
      classPath: [classes, ...libraries].join(delimiter),
      mainClass: 'testbed.OrderProvider',
      // Dubbo 3 would otherwise want Guava's stand-ins listed.
      properties: { ...DUBBO_PROPERTIES, 'dubbo.application.serialize-check-status': 'WARN', port },
      isReady: (child) => child.output.includes('Provider ready'),
    },
    { port, url: `dubbo://${LOOPBACK}:${port}` },
  );
}
