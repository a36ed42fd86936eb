// An unconfigured Dubbo 3.2 answers Hessian calls in Hessian, but sends failures and events in fastjson2's binary
// JSONB. Those hold one string or null, which is all of the format that is read here.
import { ValueError } from '../errors.ts';
import { ScalarReader } from '../hessian/scalar-reader.ts';

export const FASTJSON2 = 23;

export function readFastjson2String(bytes: Uint8Array, start: number): string | null {
  const reader = new ScalarReader(bytes, start);
  // Each value comes behind its length.
  reader.advance(4);
  const tag = reader.byte();
  if (tag === 0xaf) return null;
  if (tag < 0x49 || tag > 0x7d) throw new ValueError('a fastjson2 value is not a string');
  const length = tag <= 0x78 ? tag - 0x49 : readLength(reader);
  const text = bytes.subarray(reader.advance(length), reader.position);
  // Not `TextDecoder`, whose "latin1" is Windows-1252.
  if (tag <= 0x79) return Array.from(text, (byte) => String.fromCharCode(byte)).join('');
  const isBigEndian = tag === 0x7d || (tag === 0x7b && text[0] !== 0xff);
  return new TextDecoder(tag === 0x7a ? 'utf-8' : isBigEndian ? 'utf-16be' : 'utf-16le').decode(text);
}

function readLength(reader: ScalarReader): number {
  const tag = reader.byte();
  if (tag <= 0x2f) return tag;
  const [first, more] = tag === 0x48 ? [0, 4] : tag >= 0x40 ? [tag - 0x44, 2] : [tag - 0x38, 1];
  if (tag > 0x48 || first < 0) throw new ValueError('a fastjson2 string has a false length');
  let length = first;
  for (let i = 0; i < more; i++) length = length * 256 + reader.byte();
  return length;
}
