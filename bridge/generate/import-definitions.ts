import { resolve } from 'node:path';
import { createJiti } from 'jiti';
import * as library from '../../client/node.ts';
import { DubboError, messageOf } from '../../shared/errors.ts';
import type { ServiceDefinition } from '../../shared/service.ts';
import { isRecord } from '../../shared/types/java-type.ts';

/** Runs a JavaScript or TypeScript module, and gives the definitions that it exports, singly or in arrays. */
export async function importDefinitions(path: string): Promise<ServiceDefinition[]> {
  // With this very library, the module needs none installed beside it, and its types throw the errors that we catch.
  const loader = createJiti(import.meta.url, { virtualModules: { 'dubbo-ws': library }, fsCache: false });
  try {
    const exports = await loader.import<object>(resolve(path));
    return [...new Set(Object.values(exports).flat())].filter(isDefinition);
  } catch (cause) {
    throw new DubboError('invalid_argument', `cannot load ${path}: ${messageOf(cause).split('\n')[0]}`, { cause });
  }
}

const isDefinition = (value: unknown): value is ServiceDefinition =>
  isRecord(value) && typeof value.name === 'string' && typeof value.version === 'string' && isRecord(value.methods);
