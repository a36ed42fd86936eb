import { readdir, writeFile } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type ApiOptions, generate, loadApi } from '../../bridge/generate/index.ts';
import type { ServiceDefinition } from '../../shared/service.ts';
import { buildProvider, type DubboVersion } from '../support/java-build.ts';
import { type Jvm, startJvm } from '../support/jvm.ts';
import { freePort, LOOPBACK } from '../support/ports.ts';
import { run } from '../support/process.ts';
import { temporaryDirectory } from '../support/temporary.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const JAVA = fileURLToPath(new URL('java', import.meta.url));

export interface Shop {
  apiJar: string;
  commonJar: string;
  classPath: string;
}

/** Compiles `java/` against the test bed's provider. */
export async function buildShop(): Promise<Shop> {
  const out = temporaryDirectory();
  const classPath = [out, await buildProvider('3.3.7')].join(delimiter);
  const sources = (await readdir(JAVA, { recursive: true })).filter((path) => path.endsWith('.java'));
  const flags = ['--release', '17', '-parameters', '-encoding', 'UTF-8', '-proc:none', '-nowarn'];
  await run('javac', ['-J-XX:TieredStopAtLevel=1', ...flags, '-cp', classPath, '-d', out, ...sources], { cwd: JAVA });
  for (const name of ['shop', 'common']) await run('jar', ['cf', `${name}.jar`, name], { cwd: out });
  return { apiJar: join(out, 'shop.jar'), commonJar: join(out, 'common.jar'), classPath };
}

export async function startMirror(classPath: string, interfaces: readonly string[]): Promise<Jvm & { url: string }> {
  const port = await freePort();
  return startJvm(
    {
      classPath,
      mainClass: 'testbed.Mirror',
      args: interfaces,
      properties: {
        port,
        'dubbo.application.qos-enable': false,
        'dubbo.application.logger': 'jdk',
        'dubbo.application.serialize-check-status': 'WARN',
      },
      isReady: (child) => child.output.includes('Provider ready'),
    },
    { url: `dubbo://${LOOPBACK}:${port}` },
  );
}

/** A jar that Maven fetched for this version of Dubbo. */
export async function fetchedJar(version: DubboVersion, name: RegExp): Promise<string> {
  const directory = dirname((await buildProvider(version)).split(delimiter).find((entry) => entry.endsWith('*'))!);
  return join(directory, (await readdir(directory)).find((file) => name.test(file))!);
}

/** What the generated file exports, once it has been written and run. */
export async function loadGenerated(sources: readonly string[], options?: ApiOptions): Promise<ServiceDefinition[]> {
  const path = join(temporaryDirectory(), 'services.ts');
  await writeFile(path, (await generate(sources, options)).text);
  return loadApi([path]);
}

export const TSC = join(ROOT, 'node_modules/.bin/tsc');

/** Rejects, with the compiler's complaints, unless these files compile under the strictest settings. */
export async function compile(files: Readonly<Record<string, string>>): Promise<void> {
  await run(TSC, ['-p', await writeProject(files)], { timeout: 50_000 });
}

/** A folder with these files, in which `dubbo-ws` is this repository. */
export async function writeProject(files: Readonly<Record<string, string>>): Promise<string> {
  const directory = temporaryDirectory();
  const compilerOptions = {
    strict: true,
    noUnusedLocals: true,
    noUnusedParameters: true,
    noUncheckedIndexedAccess: true,
    verbatimModuleSyntax: true,
    erasableSyntaxOnly: true,
    allowImportingTsExtensions: true,
    noEmit: true,
    target: 'es2022',
    module: 'nodenext',
    types: [],
    paths: { 'dubbo-ws': [join(ROOT, 'client/index.ts')] },
  };
  const project = { 'package.json': '{"type":"module"}', 'tsconfig.json': JSON.stringify({ compilerOptions }) };
  for (const [name, text] of Object.entries({ ...project, ...files })) await writeFile(join(directory, name), text);
  return directory;
}
