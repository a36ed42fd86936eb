import { existsSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import { DubboError, messageOf } from '../../../shared/errors.ts';
import { isRecord } from '../../../shared/types/java-type.ts';
import { usageError } from '../exit.ts';
import { readDubboSettings } from './dubbo-settings.ts';
import type { Layer } from './layers.ts';
import { parseProperties } from './properties.ts';
import { readText } from './read-text.ts';
import { activeSettings, type SettingsDocument } from './spring-profiles.ts';
import { parseYamlDocuments } from './yaml.ts';

/** As in Spring, the last beats the others. */
const PROFILE_EXTENSIONS = ['.yaml', '.yml', '.properties'];

const isProperties = (file: string): boolean => extname(file).toLowerCase() === '.properties';

/** A file is a bridge's own, or a Java application's. */
export function readConfigFile(file: string, onIgnored: (keys: readonly string[]) => void): Layer[] {
  return blaming(file, () => {
    const text = readText(file);
    const documents = isProperties(file) ? undefined : parseYamlDocuments(text);
    if (documents && !documents.some(({ content }) => isJavas(content))) {
      const [first, second] = documents;
      if (second) throw new Error(`line ${second.line}, column 1: a config file holds one YAML document`);
      return [{ source: file, options: checkMap(first?.content ?? {}), directory: dirname(file) }];
    }
    const { settings, unfilled } = activeSettings(settingsIn(file, text), (profile) => readProfile(file, profile));
    const { layers, ignored } = readDubboSettings(settings);
    if (unfilled.length || ignored.length) onIgnored([...unfilled, ...ignored]);
    return layers;
  });
}

/** The files beside this one that a profile has to itself. Dubbo's own file has none. */
function readProfile(file: string, profile: string): SettingsDocument[] {
  if (basename(file) === 'dubbo.properties') return [];
  const stem = file.slice(0, file.length - extname(file).length);
  return PROFILE_EXTENSIONS.map((extension) => `${stem}-${profile}${extension}`)
    .filter((path) => existsSync(path))
    .flatMap((path) => blaming(path, () => settingsIn(path, readText(path))));
}

function blaming<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof DubboError ? error : usageError(`${file}: ${messageOf(error)}`);
  }
}

const isJavas = (content: unknown): boolean =>
  isRecord(content) && Object.keys(content).some((key) => /^(dubbo|spring)(\.|$)/i.test(key));

function checkMap(content: unknown): Record<string, unknown> {
  if (isRecord(content)) return content;
  throw new Error('expected a map of options, in YAML or JSON, or a name that ends in .properties');
}

function settingsIn(file: string, text: string): SettingsDocument[] {
  const documents = isProperties(file)
    ? splitProperties(text).map((part) => [...parseProperties(part)])
    : parseYamlDocuments(text).map(({ content }) => flatten('', checkMap(content)));
  return documents
    .filter(({ length }) => length)
    .map((entries) => entries.map(([key, value]) => ({ key, value, file })));
}

/** At `#---`. Each part keeps the numbers of its lines. */
function splitProperties(text: string): string[] {
  let blanks = '';
  return text.split(/^[#!]--- *$/m).map((part) => {
    const padded = blanks + part;
    blanks = padded.replace(/[^\n]/g, '');
    return padded;
  });
}

function flatten(key: string, value: unknown): [string, string][] {
  if (typeof value === 'string') return [[key, value]];
  if (!value) return [[key, '']];
  return Object.entries(value).flatMap(([name, it]) => flatten(key ? `${key}.${name}` : name, it));
}
