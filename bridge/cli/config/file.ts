import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import type { Layer } from './layers.ts';

export function readConfigFile(file: string): Layer {
  return { source: file, options: parse(readFileSync(file, 'utf8'), { schema: 'failsafe' }) };
}
