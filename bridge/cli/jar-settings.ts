// The configuration inside an application's jar, with its profiles and placeholders.
import { parseAllDocuments, visit } from 'yaml';
import { messageOf } from '../../shared/errors.ts';
import type { ReadSettings } from '../generate/exports.ts';
import { parseProperties } from './config/properties.ts';
import { activeSettings, type SettingsDocument } from './config/spring-profiles.ts';
import { expandVariables } from './config/variables.ts';

/** As in Spring, each beats those before it. */
const springFiles = (suffix: string): string[] =>
  ['bootstrap', 'application', 'config/application'].flatMap((stem) =>
    ['yaml', 'yml', 'properties'].map((extension) => `${stem}${suffix}.${extension}`),
  );

export const readJarSettings: ReadSettings = (resources, others, warn) => {
  const read = (files: readonly string[]): SettingsDocument[] =>
    files.flatMap((file) => {
      const [, bytes] = resources.find(([name]) => name === file) ?? [];
      return bytes ? documentsIn(file, new TextDecoder().decode(bytes).replace(/\r\n?/g, '\n')) : [];
    });
  const common = read(['dubbo.properties', ...others, ...springFiles('')]);
  const { settings, unfilled } = activeSettings(common, (profile) => read(springFiles(`-${profile}`)));
  for (const key of unfilled)
    warn(`${key} has no value here, so no version or group is taken from its profiles; set SPRING_PROFILES_ACTIVE`);
  const get = (key: string): string | undefined => settings.peek(key);
  return { get, expand: (text, source) => expandVariables(text, source, get) };
};

function documentsIn(file: string, text: string): SettingsDocument[] {
  try {
    const documents = file.endsWith('.properties')
      ? text.split(/^[#!]--- *$/m).map((part) => [...parseProperties(part)])
      : readYaml(text).map((content) => entriesOf(content, []));
    return documents.map((entries) => entries.map(([key, value]) => ({ key, value, file })));
  } catch (cause) {
    throw new Error(`${file}: ${messageOf(cause)}`, { cause });
  }
}

function readYaml(text: string): unknown[] {
  return parseAllDocuments(text, { schema: 'failsafe', customTags: ['null'], merge: true, uniqueKeys: false }).map(
    (document) => {
      // The library's own message quotes the line, which may hold a secret.
      const [error] = document.errors;
      if (error) throw new Error(`line ${error.linePos?.[0].line} is not YAML`);
      visit(document, {
        Scalar(place, node) {
          if (place !== 'key' && node.type === 'PLAIN' && typeof node.value === 'string')
            node.value = asSpringReads(node.value);
        },
      });
      return document.toJS();
    },
  );
}

/** Without quotes, a value passes through a number or a boolean: a provider with `version: 1.10` exports 1.1. */
function asSpringReads(text: string): string {
  if (/^\d{1,7}\.\d+$/.test(text)) return Number.isInteger(Number(text)) ? `${Number(text)}.0` : `${Number(text)}`;
  if (/^0[0-7]+$/.test(text)) return `${Number.parseInt(text, 8)}`;
  return /^(yes|on|true|no|off|false)$/i.test(text) ? `${/^(yes|on|true)$/i.test(text)}` : text;
}

const entriesOf = (value: unknown, path: readonly string[]): [string, string][] =>
  typeof value === 'string'
    ? [[path.join('.'), value]]
    : Object.entries(value ?? {}).flatMap(([name, it]) => entriesOf(it, [...path, name]));
