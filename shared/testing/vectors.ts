import { readFileSync } from 'node:fs';

/** Text, or hex for a binary. */
export type Text = string | { repeat: string; times: number } | { concat: Text[] };

/** A value as the wire has it. A `ref` counts lists, maps and objects in the order in which they start. */
export type WireValue =
  | null
  | { bool: boolean }
  | { int: number }
  | { long: string }
  | { double: string }
  | { date: string }
  | { string: Text }
  | { binary: Text }
  | { list: WireValue[]; type?: string }
  | { map: [WireValue, WireValue][]; type?: string }
  | { object: string; fields: [string, WireValue][] }
  | { ref: number };

export interface ValueVector {
  name: string;
  /** The Java value, in words. */
  java: string;
  bytes: Uint8Array;
  /** A `sequence` is several values that share the tables of one stream. */
  expect: WireValue | { sequence: WireValue[] };
  writer: string[];
}

export interface FrameVector {
  name: string;
  from: string;
  bytes: Uint8Array;
  request: boolean;
  twoWay: boolean;
  event: boolean;
  serialization: number;
  status: number;
  id: string;
  /** Of a failure. */
  text?: string;
  /** Of a result. */
  flag?: number;
  /** Of an event. */
  data?: string | null;
  attachments?: Record<string, unknown>;
}

export const fromHex = (hex: string): Uint8Array => new Uint8Array(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
export const toHex = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');

export function expand(text: Text): string {
  if (typeof text === 'string') return text;
  return 'repeat' in text ? text.repeat.repeat(text.times) : text.concat.map(expand).join('');
}

const load = <T>(file: string): T[] =>
  readFileSync(new URL(`vectors/${file}`, import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .map(({ hex, ...vector }) => ({ ...vector, bytes: fromHex(hex) }));

export const valueVectors = load<ValueVector>('hessian2.jsonl');
export const frameVectors = load<FrameVector>('frames.jsonl');
