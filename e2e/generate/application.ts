// The Spring application in `application/`, compiled as Maven does unless told otherwise: with -g, without -parameters.
import { cp, mkdir, readFile, writeFile } from 'node:fs/promises';
import { basename, delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { unzipSync } from 'fflate';
import { buildSpringShop } from '../spring-boot/shop.ts';
import { cached } from '../support/cache.ts';
import { DUBBO_PROPERTIES } from '../support/java.ts';
import { read } from '../support/java-build.ts';
import { type Jvm, startJvm } from '../support/jvm.ts';
import { freePort, LOOPBACK } from '../support/ports.ts';
import { run } from '../support/process.ts';

export const APPLICATION_SOURCES = fileURLToPath(new URL('application', import.meta.url));

/** A folder with `classes` and `lib`. The libraries are those of the shop. */
export async function buildApplication(): Promise<string> {
  const { appJar } = await buildSpringShop();
  const sources = read(APPLICATION_SOURCES);
  return cached('application', [appJar, ...sources.flat()], async (draft) => {
    await mkdir(join(draft, 'lib'));
    const jars = unzipSync(await readFile(appJar), { filter: ({ name }) => name.endsWith('.jar') });
    for (const [name, bytes] of Object.entries(jars)) await writeFile(join(draft, 'lib', basename(name)), bytes);
    const isJava = (path: string): boolean => path.endsWith('.java');
    await cp(APPLICATION_SOURCES, join(draft, 'classes'), { recursive: true, filter: (path) => !isJava(path) });
    const flags = ['-g', '-encoding', 'UTF-8', '-proc:none', '-nowarn', '-cp', join(draft, 'lib/*')];
    const files = sources.map(([path]) => path).filter(isJava);
    await run('javac', [...flags, '-d', join(draft, 'classes'), ...files], { cwd: APPLICATION_SOURCES });
  });
}

export async function startApplication(): Promise<Jvm & { url: string }> {
  const folder = await buildApplication();
  const port = await freePort();
  return startJvm(
    {
      classPath: [join(folder, 'classes'), join(folder, 'lib/*')].join(delimiter),
      mainClass: 'acme.Application',
      properties: {
        ...DUBBO_PROPERTIES,
        'dubbo.protocol.name': 'dubbo',
        'dubbo.protocol.host': 2130706433,
        'dubbo.protocol.port': port,
        'deployed.version': 8,
        'user.language': 'en',
      },
      isReady: (child) => child.output.includes('Started Application'),
    },
    { url: `dubbo://${LOOPBACK}:${port}` },
  );
}
