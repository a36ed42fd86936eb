import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { DubboError, messageOf } from '../../shared/errors.ts';
import { GENERATED_MARK } from './print.ts';

/** It leaves an unchanged file alone, so that no watcher wakes, and replaces only what the generator wrote. */
export async function writeGenerated(path: string, text: string): Promise<'wrote' | 'kept'> {
  try {
    const present = await readFile(path, 'utf8').catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return '';
      throw error.code === 'EISDIR' ? new Error('it is a directory') : error;
    });
    if (present === text) return 'kept';
    if (present.trim() && !present.includes(GENERATED_MARK)) throw new Error('it exists, and was not generated');
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
    return 'wrote';
  } catch (cause) {
    throw new DubboError('invalid_argument', `cannot write ${path}: ${messageOf(cause)}`, { cause });
  }
}
