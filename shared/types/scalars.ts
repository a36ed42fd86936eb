import { skipValue } from '../hessian/skip.ts';
import { createType, misfit, readOther, writeOther } from './java-type.ts';
import { type Primitive, primitive } from './primitive.ts';
import { string } from './string.ts';

export const boolean: Primitive<boolean, boolean, 'boolean'> = primitive(
  'Boolean',
  { kind: 'boolean' },
  function (reader) {
    return reader.peek() === 'boolean' ? reader.boolean() : readOther(this, reader);
  },
  function (writer, value) {
    return typeof value === 'boolean' ? writer.boolean(value) : writeOther(this, writer, value);
  },
);

export const char: Primitive<string, string, 'char'> = primitive(
  'Character',
  { kind: 'char' },
  function (reader) {
    const value = string.read.call(this, reader);
    if (value !== null && value.length !== 1) throw misfit('a string', this);
    return value as string;
  },
  function (writer, value) {
    return typeof value === 'string' && value.length === 1 ? writer.string(value) : writeOther(this, writer, value);
  },
);

export const bytes = createType<Uint8Array | null>(
  'byte[]',
  { kind: 'bytes' },
  function (reader) {
    return reader.peek() === 'binary' ? reader.binary() : readOther(this, reader);
  },
  function (writer, value) {
    return value instanceof Uint8Array ? writer.binary(value) : writeOther(this, writer, value);
  },
);

/** A result that nobody asked for is like a field that nobody knows: it is skipped. */
export const voidType = createType<void>('void', { kind: 'void' }, skipValue, (writer) => writer.null());
