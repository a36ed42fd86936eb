// Hessian text is not UTF-8: its length counts UTF-16 units, and each unit is encoded alone, so an emoji takes
// two three-byte sequences. The platform's codecs are therefore right only for ASCII.
import { ValueError } from '../errors.ts';

/** Below this many units a loop beats the fixed cost of a native call. */
const NATIVE_FROM = 48;
const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** Writes `text` at `position`, where three bytes per unit are free, and returns where it ends. */
export function encodeText(text: string, bytes: Uint8Array, position: number): number {
  const length = text.length;
  // Only ASCII fits whole into one byte per unit.
  if (length >= NATIVE_FROM && encoder.encodeInto(text, bytes.subarray(position, position + length)).read === length) {
    return position + length;
  }
  for (let i = 0; i < length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x80) {
      bytes[position++] = unit;
      continue;
    }
    if (unit < 0x800) bytes[position++] = 0xc0 | (unit >> 6);
    else {
      bytes[position++] = 0xe0 | (unit >> 12);
      bytes[position++] = 0x80 | ((unit >> 6) & 0x3f);
    }
    bytes[position++] = 0x80 | (unit & 0x3f);
  }
  return position;
}

/** Returns where `units` of text end. It refuses overlong forms, which Java would read as another character. */
export function scanText(bytes: Uint8Array, position: number, units: number): number {
  if (position + units > bytes.length) throw new ValueError('the data ends inside a string');
  if (units >= 256) {
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    for (; units >= 8 && !((view.getInt32(position) | view.getInt32(position + 4)) & 0x80808080); units -= 8) {
      position += 8;
    }
  }
  for (; units > 0; units--) {
    const lead = bytes[position++]!;
    if (lead < 0x80) continue;
    // Past the end these bytes are undefined, which fails the tests below.
    const second = bytes[position++]!;
    const valid =
      lead < 0xe0 ? lead >= 0xc2 : lead < 0xf0 && (lead > 0xe0 || second >= 0xa0) && bytes[position++]! >> 6 === 2;
    if (!valid || second >> 6 !== 2) throw new ValueError('a string is cut short or badly encoded');
  }
  return position;
}

/** Decodes text that `scanText` has accepted. */
export function decodeText(bytes: Uint8Array, position: number, end: number, units: number): string {
  if (units >= NATIVE_FROM && end - position === units) return decoder.decode(bytes.subarray(position, end));
  let text = '';
  while (units > 0) {
    // In blocks, because each unit becomes an argument on the stack.
    // oxlint-disable-next-line no-new-array -- a length, and the fastest way to give one
    const block = new Array<number>(Math.min(units, 4096));
    for (let i = 0; i < block.length; i++) {
      const lead = bytes[position++]!;
      if (lead < 0x80) block[i] = lead;
      else if (lead < 0xe0) block[i] = ((lead & 0x1f) << 6) | (bytes[position++]! & 0x3f);
      else block[i] = ((lead & 0x0f) << 12) | ((bytes[position++]! & 0x3f) << 6) | (bytes[position++]! & 0x3f);
    }
    text += String.fromCharCode.apply(null, block);
    units -= block.length;
  }
  return text;
}
