import { dirname, extname } from 'node:path';
import { LineCounter, parseDocument } from 'yaml';
import { DubboError, messageOf } from '../../../shared/errors.ts';
import { isRecord } from '../../../shared/types/java-type.ts';
import { usageError } from '../exit.ts';
import { readDubboProperties } from './dubbo-properties.ts';
import type { Layer } from './layers.ts';
import { parseProperties } from './properties.ts';
import { readText } from './read-text.ts';

export function readConfigFile(file: string, onIgnored: (keys: readonly string[]) => void): Layer[] {
  const text = readText(file);
  try {
    if (extname(file).toLowerCase() !== '.properties') {
      return [{ source: file, options: parseOptions(text), directory: dirname(file) }];
    }
    const { layers, ignored } = readDubboProperties(file, parseProperties(text));
    if (ignored.length) onIgnored(ignored);
    return layers;
  } catch (error) {
    throw error instanceof DubboError ? error : usageError(`${file}: ${messageOf(error)}`);
  }
}

/** For the lines where the parser's own words would not point to the cause. */
const plainerReasons: readonly (readonly [RegExp, string])[] = [
  [/^---/, 'a config file holds one YAML document'],
  [/^\s*\/[/*]/, 'a comment starts with #'],
  [/^[^#]*[\u00a0\u3000\uff1a]/, 'a no-break space, or a full-width space or colon, stands for a plain one'],
];

/** JSON is YAML too. The failsafe schema keeps every scalar as it was typed, so the version 1.10 does not become 1.1. */
function parseOptions(text: string): unknown {
  const lineCounter = new LineCounter();
  // The library's own errors quote the line, which may hold a secret.
  const document = parseDocument(text, {
    schema: 'failsafe',
    customTags: ['null'],
    merge: true,
    prettyErrors: false,
    lineCounter,
    logLevel: 'error',
  });
  const [problem] = [...document.errors, ...document.warnings];
  if (problem) {
    const { line, col } = lineCounter.linePos(problem.pos[0]);
    const written = text.split('\n')[line - 1] ?? '';
    const reason = plainerReasons.find(([pattern]) => pattern.test(written))?.[1] ?? problem.message;
    throw new Error(`line ${line}, column ${col}: ${reason}`);
  }
  const options: unknown = document.toJS() ?? {};
  if (!isRecord(options))
    throw new Error('expected a map of options, in YAML or JSON, or a name that ends in .properties');
  return options;
}
