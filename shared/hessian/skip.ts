import { ValueError } from '../errors.ts';
import type { Reader } from './reader.ts';

/** The bytes that follow the code of a double or a date. A null or a boolean has none. */
const SIZES: Record<number, number> = { 0x44: 8, 0x4a: 8, 0x4b: 4, 0x5d: 1, 0x5e: 2, 0x5f: 4 };

const skipper = { read: skipValue };

/** Steps over one value of any kind, keeping the tables in step. It judges the bytes, not what they mean. */
export function skipValue(reader: Reader): void {
  const kind = reader.peek();
  if (kind === 'stray byte') throw new ValueError('a stray byte stands where a value should be');
  if (kind === 'int') reader.int();
  else if (kind === 'reference') reader.follow(skipper);
  else if (kind === 'string') reader.skipString();
  else if (kind === 'binary') reader.skipBinary();
  else if (kind === 'list' || kind === 'map' || kind === 'object') {
    reader.enter(skipValue, null);
    if (kind === 'map') {
      for (reader.mapHeader(); !reader.atEnd(); skipValue(reader)) skipValue(reader);
    } else {
      const length = kind === 'list' ? reader.listHeader() : reader.objectHeader().fields.length;
      for (let i = 0; reader.hasElement(i, length); i++) skipValue(reader);
    }
    reader.leave();
  } else if (kind === 'long') reader.long();
  else reader.advance(SIZES[reader.byte()] ?? 0);
}
