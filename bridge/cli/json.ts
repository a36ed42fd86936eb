// Results as JSON, with the values that `JSON.stringify` throws on or drops.
import { DubboError } from '../../shared/errors.ts';
import { fieldStep } from '../../shared/types/fields.ts';
import { printable } from './terminal.ts';

/** Shared objects are written out each time, until that has added this many values: sharing can nest without end. */
const MAX_REPEATED = 100_000;

const quote = (text: string): string => printable(JSON.stringify(text));

/**
 * For `people` it is indented and a long is its digits. For `scripts` it is one line and a long is a string, since most
 * JSON readers would round it.
 */
export function toJson(root: unknown, reader: 'people' | 'scripts', redact = (text: string): string => text): string {
  const firstPaths = new Map<object, string>();
  const ancestors = new Set<object>();
  let repeated = 0;

  function enclose(open: string, members: readonly string[], close: string, indent: string): string {
    if (reader === 'scripts' || !members.length) return open + members.join() + close;
    return `${open}\n${members.map((member) => `${indent}  ${member}`).join(',\n')}\n${indent}${close}`;
  }

  function write(value: unknown, path: string, indent: string): string {
    const scalar = scalarText(value);
    if (scalar !== undefined) {
      const isBare = typeof value === 'bigint' ? reader === 'people' : isLiteral(value);
      return isBare ? scalar : quote(redact(scalar));
    }
    const object = value as object;
    const members = membersOf(object);
    const firstPath = firstPaths.get(object);
    if (firstPath === undefined) firstPaths.set(object, path);
    else if (ancestors.has(object) || (repeated += Object.keys(members).length + 1) > MAX_REPEATED) {
      return write({ $ref: firstPath }, path, indent);
    }
    const isList = Array.isArray(members);
    const colon = reader === 'people' ? ': ' : ':';
    ancestors.add(object);
    const texts = Object.entries(members).map(([key, item]) =>
      isList
        ? write(item, `${path}[${key}]`, `${indent}  `)
        : quote(key) + colon + write(item, path + fieldStep(key), `${indent}  `),
    );
    ancestors.delete(object);
    return isList ? enclose('[', texts, ']', indent) : enclose('{', texts, '}', indent);
  }

  return write(root, '$', '');
}

/** The text of a value that has no members. */
export function scalarText(value: unknown): string | undefined {
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Object.is(value, -0)) return '-0.0';
  if (value == null) return 'null';
  return typeof value !== 'object' || value instanceof Number ? `${value as string}` : undefined;
}

const isLiteral = (value: unknown): boolean =>
  !(value instanceof Date) && (value == null || typeof value === 'boolean' || Number.isFinite(value.valueOf()));

/** A map is an object where its keys can be names, and else a list of pairs. */
function membersOf(object: object): object {
  if (object instanceof DubboError) {
    const { javaClass, message, fields, cause } = object;
    return { $class: javaClass, message, ...fields, ...(cause !== undefined && { cause }) };
  }
  if (!(object instanceof Map)) return object;
  const named = [...object].map(([key, value]) => [scalarText(key), value]);
  const names = new Set(named.map(([name]) => name));
  return names.size === object.size && !names.has(undefined) ? Object.fromEntries(named) : [...object];
}
