import { at, show, ValueError } from '../errors.ts';
import type { Decoder, Reader } from '../hessian/reader.ts';
import { skipValue } from '../hessian/skip.ts';
import { type Writer, writeStream } from '../hessian/writer.ts';
import { NO_VERSION } from '../service.ts';
import type { AnyType } from '../types/java-type.ts';
import { parseDescriptor } from './descriptor.ts';

export type Attachments = Readonly<Record<string, string>>;

/** The protocol version that makes every provider able to do so answer with attachments. */
export const PROTOCOL_VERSION = '2.0.2';

/** The five strings that open a request's body. */
export interface RequestHead {
  readonly protocol: string;
  readonly service: string;
  readonly version: string;
  readonly method: string;
  readonly descriptor: string;
}

// A head and attachments hold only strings, which enter none of Hessian's tables. That is why each can be encoded
// apart from the arguments, and why a bridge can put its own around arguments that it does not touch.

export function encodeHead(service: string, version: string, method: string, descriptor: string): Uint8Array {
  return writeStream((writer) => {
    for (const text of [PROTOCOL_VERSION, service, version || NO_VERSION, method, descriptor]) writer.string(text);
  }).slice();
}

/** Strings and nothing else: a class definition before one would shift the numbers that the arguments use. */
export function readHead(reader: Reader): RequestHead {
  const protocol = reader.string();
  const service = reader.string();
  let version = '';
  // A callback has null here.
  if (reader.bytes[reader.position] === 0x4e) reader.position++;
  else version = reader.string();
  return {
    protocol,
    service,
    version: version === NO_VERSION ? '' : version,
    method: reader.string(),
    descriptor: reader.string(),
  };
}

export function checkAttachments(attachments: Attachments | undefined): void {
  for (const key in attachments) {
    const value = attachments[key];
    if (typeof value !== 'string') throw new ValueError(`attachment ${show(key)}: ${show(value)} is not a string`);
  }
}

export function writeAttachmentEntries(writer: Writer, attachments: Attachments | undefined): void {
  for (const key in attachments) {
    writer.string(key);
    writer.string(attachments[key]!);
  }
}

export function writeAttachments(writer: Writer, attachments: Attachments | undefined): void {
  writer.byte(0x48);
  writeAttachmentEntries(writer, attachments);
  writer.byte(0x5a);
}

export function writeArguments(writer: Writer, types: readonly AnyType[], args: readonly unknown[]): void {
  if (args.length !== types.length) throw new ValueError(`expected ${types.length} arguments, got ${args.length}`);
  for (let i = 0; i < types.length; i++) {
    try {
      types[i]!.write(writer, args[i]);
    } catch (error) {
      throw at(`args[${i}]`, error);
    }
  }
}

export function readArguments<R extends Reader>(reader: R, decoders: readonly Decoder<unknown, R>[]): unknown[] {
  const args: unknown[] = [];
  try {
    for (const decoder of decoders) args.push(decoder.read(reader));
  } catch (error) {
    throw at(`args[${args.length}]`, error);
  }
  return args;
}

export function skipArguments(reader: Reader, descriptor: string): void {
  for (let left = parseDescriptor(descriptor).length; left > 0; left--) skipValue(reader);
}
