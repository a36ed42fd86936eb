// Booleans, doubles, dates and binaries. They are functions, not methods, so that a bundle whose definitions have
// none leaves them out. Each reader expects that `peek` has announced its kind.
import type { ScalarReader } from './scalar-reader.ts';
import type { ScalarWriter } from './scalar-writer.ts';

export const readBoolean = (reader: ScalarReader): boolean => reader.byte() === 0x54;

export const writeBoolean = (writer: ScalarWriter, value: boolean): void => writer.byte(value ? 0x54 : 0x46);

export function readDouble(reader: ScalarReader): number {
  const code = reader.byte();
  if (code === 0x44) return reader.rawEight().getFloat64(0);
  // Multiplied, as Java does: dividing by 1000 gives another double for one value in eight.
  if (code === 0x5f) return 0.001 * reader.rawInt32();
  if (code === 0x5e) return (reader.rawUint16() << 16) >> 16;
  return code === 0x5d ? (reader.byte() << 24) >> 24 : code - 0x5b;
}

const eight = new DataView(new ArrayBuffer(8));

export function writeDouble(writer: ScalarWriter, value: number): void {
  const thousandths = (value * 1000) | 0;
  // `Object.is` keeps -0 out of the short forms, which would lose its sign.
  if (Object.is((value << 16) >> 16, value)) {
    if (value === 0 || value === 1) writer.byte(0x5b + value);
    else if (value >= -128 && value <= 127) writer.code8(0x5d, value);
    else writer.code16(0x5e, value);
  } else if (Object.is(0.001 * thousandths, value)) writer.code32(0x5f, thousandths);
  else {
    eight.setFloat64(0, value);
    writer.code32(0x44, eight.getInt32(0));
    writer.rawInt32(eight.getInt32(4));
  }
}

/** Milliseconds since the epoch; exact as far as a `Date` reaches. */
export const readMilliseconds = (reader: ScalarReader): number =>
  reader.byte() === 0x4b ? reader.rawInt32() * 60_000 : reader.rawInt32() * 2 ** 32 + (reader.rawInt32() >>> 0);

export function writeMilliseconds(writer: ScalarWriter, milliseconds: number): void {
  const minutes = (milliseconds / 60_000) | 0;
  if (minutes * 60_000 === milliseconds) return writer.code32(0x4b, minutes);
  writer.code32(0x4a, Math.floor(milliseconds / 2 ** 32));
  writer.rawInt32(milliseconds);
}

/** A copy, so that a result never keeps a socket's buffer alive. */
export function readBinary(reader: ScalarReader): Uint8Array {
  const start = reader.position;
  const copy = new Uint8Array(reader.skipBinary());
  reader.position = start;
  reader.skipBinary(copy);
  return copy;
}

const BINARY_CHUNK = 0xffff;

export function writeBinary(writer: ScalarWriter, bytes: Uint8Array): void {
  writer.reserve(bytes.length + 1024);
  for (; bytes.length > BINARY_CHUNK; bytes = bytes.subarray(BINARY_CHUNK)) {
    writer.code16(0x41, BINARY_CHUNK);
    writer.raw(bytes.subarray(0, BINARY_CHUNK));
  }
  if (bytes.length < 16) writer.byte(0x20 + bytes.length);
  else if (bytes.length < 1024) writer.code8(0x34 + (bytes.length >> 8), bytes.length);
  else writer.code16(0x42, bytes.length);
  writer.raw(bytes);
}
