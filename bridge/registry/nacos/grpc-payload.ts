// Nacos's one gRPC message: a type's name and headers, around JSON. All its fields are length-delimited, which is
// too little of protobuf to take a library for.
import type { Parameters } from '../../router/directory.ts';

export interface Payload {
  readonly type: string;
  readonly json: string;
}

const FIELDS = { metadata: 2, body: 3, type: 3, header: 7, key: 1, value: 2 };
const LENGTH_DELIMITED = 2;

/** gRPC puts a flag for compression, and the length, before each message. */
const PREFIX = 5;
/** Far above the 10 MiB that Java's client takes. */
const MAX_MESSAGE = 64 * 1024 * 1024;

export function encodePayload({ type, json }: Payload, headers: Parameters = {}): Buffer {
  const entries = Object.entries(headers).map(([key, value]) =>
    field(FIELDS.header, field(FIELDS.key, key), field(FIELDS.value, value)),
  );
  const message = Buffer.concat([
    Buffer.alloc(PREFIX),
    field(FIELDS.metadata, field(FIELDS.type, type), ...entries),
    field(FIELDS.body, field(FIELDS.value, json)),
  ]);
  message.writeUInt32BE(message.length - PREFIX, 1);
  return message;
}

/** The messages of a stream, however its bytes are cut. */
export async function* readPayloads(stream: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<Payload> {
  let chunks: Buffer[] = [];
  let missing = PREFIX;
  for await (const chunk of stream) {
    chunks.push(chunk);
    missing -= chunk.length;
    if (missing > 0) continue;
    let bytes = Buffer.concat(chunks);
    for (let size = sizeOf(bytes); size <= bytes.length; size = sizeOf(bytes)) {
      const message = bytes.subarray(PREFIX, size);
      yield {
        type: find(find(message, FIELDS.metadata), FIELDS.type).toString(),
        json: find(find(message, FIELDS.body), FIELDS.value).toString(),
      };
      bytes = bytes.subarray(size);
    }
    chunks = [bytes];
    missing = sizeOf(bytes) - bytes.length;
  }
}

/** Of the first message, or of its prefix while that is incomplete. */
function sizeOf(bytes: Buffer): number {
  if (bytes.length < PREFIX) return PREFIX;
  if (bytes[0] !== 0 || bytes.readUInt32BE(1) > MAX_MESSAGE) throw malformed();
  return PREFIX + bytes.readUInt32BE(1);
}

function field(number: number, ...parts: (Buffer | string)[]): Buffer {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const head = [(number << 3) | LENGTH_DELIMITED];
  let length = content.length;
  for (; length > 0x7f; length >>>= 7) head.push((length & 0x7f) | 0x80);
  return Buffer.concat([Buffer.from([...head, length]), content]);
}

/** Empty if the message lacks that field. */
function find(message: Buffer, number: number): Buffer {
  let at = 0;
  function varint(): number {
    for (let value = 0, scale = 1; at < message.length; scale *= 0x80) {
      const byte = message[at++]!;
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw malformed();
  }
  while (at < message.length) {
    const [tag, length] = [varint(), varint()];
    if ((tag & 7) !== LENGTH_DELIMITED || !(at + length <= message.length)) throw malformed();
    at += length;
    if (tag >> 3 === number) return message.subarray(at - length, at);
  }
  return Buffer.alloc(0);
}

const malformed = (): Error => new Error("the server's answer is not Nacos's");
