// The protobuf messages in which Triple wraps plain Java values, behind gRPC's five bytes. Every field is a tag, a
// length and bytes.

import { ValueError } from '../../../shared/errors.ts';
import { ScalarReader } from '../../../shared/hessian/scalar-reader.ts';
import type { ScalarWriter } from '../../../shared/hessian/scalar-writer.ts';
import { writeStream } from '../../../shared/hessian/writer.ts';
import { setInt32 } from '../../../shared/wire/frame.ts';

/** A byte that says that it is not compressed, and its length. */
export const PREFIX_LENGTH = 5;
/** Triple's name for Hessian 2. */
export const HESSIAN = 'hessian4';

const [SERIALIZATION, VALUE, TYPE] = [0x0a, 0x12, 0x1a];

function writeField(writer: ScalarWriter, tag: number, bytes: Uint8Array): void {
  writer.byte(tag);
  let { length } = bytes;
  for (; length > 0x7f; length >>>= 7) writer.byte(0x80 | (length & 0x7f));
  writer.byte(length);
  writer.raw(bytes);
}

/** The fields that are the same in every request for one method. `types` are as `Class.getName` spells them. */
export function encodeFixedFields(types: readonly string[]): Uint8Array {
  return writeStream((writer) => {
    writeField(writer, SERIALIZATION, Buffer.from(HESSIAN));
    for (const type of types) writeField(writer, TYPE, Buffer.from(type));
  }).slice();
}

export function wrapRequest(fixedFields: Uint8Array, args: readonly Uint8Array[]): Uint8Array {
  const message = writeStream((writer) => {
    writer.byte(0);
    writer.rawInt32(0);
    writer.raw(fixedFields);
    for (const arg of args) writeField(writer, VALUE, arg);
  });
  setInt32(message, 1, message.length - PREFIX_LENGTH);
  return message;
}

export interface Wrapped {
  readonly serialization: string;
  readonly value: Uint8Array;
}

/** `message` is without its prefix. Nothing if it is no wrapper. */
export function unwrapResponse(message: Buffer): Wrapped | undefined {
  const reader = new ScalarReader(message);
  const fields = new Map<number, Buffer>();
  try {
    while (reader.position < message.length && fields.size < 3) {
      const tag = reader.byte();
      let length = 0;
      for (let shift = 0, byte = 0x80; byte & 0x80; shift += 7)
        length += ((byte = reader.byte()) & 0x7f) * 2 ** Math.min(shift, 35);
      if (fields.has(tag)) return undefined;
      fields.set(tag, message.subarray(reader.advance(length), reader.position));
    }
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
  const [serialization, value] = [fields.get(SERIALIZATION)?.toString(), fields.get(VALUE)];
  return serialization && value && /^[\w-]{1,30}$/.test(serialization) ? { serialization, value } : undefined;
}
