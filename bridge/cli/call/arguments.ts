// From the words of a command line to the values that a method's types take. The console uses this file too.
import { at, show, toDubboError, ValueError } from '../../../shared/errors.ts';
import { any, typeNamed } from '../../../shared/types/any.ts';
import { fieldStep } from '../../../shared/types/fields.ts';
import { type AnyType, isRecord, isWrapper, misfit, shapeOf } from '../../../shared/types/java-type.ts';
import { hasStringKeys } from '../../../shared/types/maps.ts';
import { fromWireName } from '../../../shared/types/type-names.ts';

/** A number as it was typed. What it is, a long or a decimal or a name, only its Java type can say. */
class Numeral {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** Words past the last type have none. */
export const parseArguments = (words: readonly string[], types: readonly AnyType[]): unknown[] =>
  words.map((word, index) => {
    try {
      return fromWord(word, types[index] ?? any);
    } catch (error) {
      throw toDubboError(at(`args[${index}]`, error), 'invalid_argument');
    }
  });

function fromWord(word: string, type: AnyType): unknown {
  const isText = /^(string|char|enum|bytes)$/.test(shapeOf(type).kind);
  if (isText && !/^(null|".*")$/s.test(word)) return convert(word, type);
  let value: unknown = word;
  try {
    value = parseExactJson(word);
  } catch (error) {
    if (/^\s*[[{]/.test(word)) throw new ValueError(`${show(word)} is not JSON: ${(error as Error).message}`);
  }
  return convert(value, type);
}

/** `JSON.parse` rounds numbers before a reviver sees them, so each one travels as its index in a list. */
function parseExactJson(text: string): unknown {
  JSON.parse(text);
  const numerals: Numeral[] = [];
  const indexed = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    token.startsWith('"') ? token : `${numerals.push(new Numeral(token)) - 1}`,
  );
  return JSON.parse(indexed, (_, value: unknown) => (typeof value === 'number' ? numerals[value] : value));
}

/** What does not fit is left as it is: the codec refuses it, with its path. */
function convert(value: unknown, type: AnyType): unknown {
  const shape = shapeOf(type);
  if (shape.kind === 'callback') throw new ValueError('a callback cannot be given on the command line');
  if (value instanceof Numeral) return fromNumeral(value.text, type);
  if (typeof value === 'string') return fromString(value, type);
  if (shape.kind === 'map' && (Array.isArray(value) || (isRecord(value) && !hasStringKeys(shape.key)))) {
    const pairs: unknown[] = Array.isArray(value)
      ? value
      : Object.entries(value).map(([key, item]) => [fromWord(key, shape.key), item]);
    return new Map(mapItems(pairs, (pair) => toEntry(pair, shape.key, shape.value)));
  }
  if (Array.isArray(value)) return mapItems(value, (item) => convert(item, 'element' in shape ? shape.element : any));
  if (!isRecord(value)) return value;
  if (isWrapper(value)) return { ...value, $: convert(value.$, typeNamed(fromWireName(value.$class))) };
  const fields = Object.entries(value).map(([name, item]) =>
    within(fieldStep(name), () => [name, convert(item, fieldType(type, value.$class, name))]),
  );
  return Object.fromEntries(fields);
}

function fieldType(type: AnyType, className: unknown, name: string): AnyType {
  const shape = shapeOf(type);
  if (shape.kind === 'map') return shape.value;
  if (shape.kind === 'object') return Object.hasOwn(shape.fields, name) ? shape.fields[name]! : any;
  if (shape.kind !== 'oneOf') return any;
  const member = shape.members.find((it) => it.javaName() === (className ?? shape.className));
  return member ? fieldType(member, className, name) : any;
}

function toEntry(pair: unknown, key: AnyType, value: AnyType): [unknown, unknown] {
  if (!Array.isArray(pair) || pair.length !== 2) throw new ValueError('a map is an object, or a list of [key, value]');
  return [convert(pair[0], key), convert(pair[1], value)];
}

const mapItems = <T>(items: readonly unknown[], change: (item: unknown) => T): T[] =>
  items.map((item, index) => within(`[${index}]`, () => change(item)));

function within<T>(step: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw at(step, error);
  }
}

const INTEGER = /^-?\d+$/;

function fromString(text: string, type: AnyType): unknown {
  const { kind } = shapeOf(type);
  if (kind === 'bytes') {
    if (!/^[\w+/-]*={0,2}$/.test(text) || text.replace(/=/g, '').length % 4 === 1) {
      throw new ValueError(`${show(text)} is not bytes in base 64`);
    }
    const standard = text.replaceAll('-', '+').replaceAll('_', '/').replaceAll('=', '');
    return Uint8Array.from(atob(standard), (character) => character.charCodeAt(0));
  }
  return /^(float|double)$/.test(kind) && /^(NaN|-?Infinity)$/.test(text) ? Number(text) : text;
}

function fromNumeral(text: string, type: AnyType): unknown {
  const number = Number(text);
  switch (shapeOf(type).kind) {
    case 'byte':
    case 'short':
    case 'int':
    case 'long':
      if (!INTEGER.test(text)) throw misfit(text, type);
      return Number.isSafeInteger(number) ? number || 0 : BigInt(text);
    case 'float':
    case 'double':
      if (!Number.isFinite(number) || (number === 0 && significantDigits(text))) throw misfit(text, type);
      return number;
    case 'any':
    case 'open':
      if (INTEGER.test(text)) return Number.isSafeInteger(number) ? number || 0 : BigInt(text);
      // Boxed, so that 1.0 goes as a double and not as an int.
      return doubleKeeps(text) ? Object(number) : { $class: 'java.math.BigDecimal', $: text };
    case 'string':
    case 'char':
    case 'value':
      return text;
    default:
      throw misfit(text, type);
  }
}

const significantDigits = (text: string): string => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');

/** Whether Java would print the double with these digits: 1.5 and 1.0, but not the price 1.50. */
const doubleKeeps = (text: string): boolean =>
  !/\.\d+0$/.test(text) && significantDigits(text) === significantDigits(String(Number(text)));
