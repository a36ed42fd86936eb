import { resolve } from 'node:path';
import { createJiti } from 'jiti';
import * as library from '../../client/node.ts';
import { DubboError, messageOf } from '../../shared/errors.ts';
import type { ServiceDefinition } from '../../shared/service.ts';
import { isRecord } from '../../shared/types/java-type.ts';

/** For each module that has been run, the files that it left in the cache of `require`. */
const cachedBy = new Map<string, string[]>();

/** Runs a JavaScript or TypeScript module, and gives the definitions that it exports, singly or in arrays. */
export async function importDefinitions(path: string): Promise<ServiceDefinition[]> {
  // With this very library, the module needs none installed beside it, and its types throw the errors that we catch.
  const loader = createJiti(import.meta.url, { virtualModules: { 'dubbo-ws': library }, fsCache: false });
  const file = resolve(path);
  const stale = cachedBy.get(file);
  for (const name of stale ?? []) delete loader.cache[name];
  const before = new Set(Object.keys(loader.cache));
  try {
    // Node never forgets what it has imported, so a reload takes jiti's `require`, which has no top-level await.
    const exports: object = stale ? loader(file) : await loader.import(file);
    return [...new Set(Object.values(exports).flat())].filter(isDefinition);
  } catch (cause) {
    throw new DubboError('invalid_argument', `cannot load ${path}: ${messageOf(cause).split('\n')[0]}`, { cause });
  } finally {
    const added = Object.keys(loader.cache).filter((name) => !before.has(name));
    cachedBy.set(
      file,
      added.filter((name) => !name.includes('node_modules')),
    );
  }
}

const isDefinition = (value: unknown): value is ServiceDefinition =>
  isRecord(value) && typeof value.name === 'string' && typeof value.version === 'string' && isRecord(value.methods);
