import type { Reader } from '../hessian/reader.ts';
import { type AnyType, misfit, readOther, type Shape, writeOther } from './java-type.ts';
import { type Primitive, primitive } from './primitive.ts';

function integer<Name extends 'byte' | 'short' | 'int'>(
  kind: Name,
  box: string,
  unusedBits: number,
): Primitive<number, number, Name> {
  const fits = (value: number): boolean => (value << unusedBits) >> unusedBits === value;
  return primitive<number, number, Name>(
    box,
    { kind } as Shape & { kind: Name },
    function (reader) {
      if (reader.peek() !== 'int') return readOther(this, reader);
      const value = reader.int();
      if (!fits(value)) throw misfit(`${value}`, this);
      return value;
    },
    function (writer, value) {
      return typeof value === 'number' && fits(value) ? writer.int(value) : writeOther(this, writer, value);
    },
  );
}

export const byte = integer('byte', 'Byte', 24);
export const short = integer('short', 'Short', 16);
export const int = integer('int', 'Integer', 0);

function readNumber(this: AnyType, reader: Reader): number {
  const kind = reader.peek();
  if (kind === 'double') return reader.double();
  return kind === 'int' ? reader.int() : readOther(this, reader);
}

export const double: Primitive<number, number, 'double'> = primitive(
  'Double',
  { kind: 'double' },
  readNumber,
  function (writer, value) {
    return typeof value === 'number' ? writer.double(value) : writeOther(this, writer, value);
  },
);

/** Java widens a float for the wire; this finds the short decimal that the float stands for. */
function shortestFloat(value: number): number {
  for (let digits = 1; value && digits <= 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return value;
}

/** Rounding is what a float is for; becoming infinite or zero is not. */
export function fitsFloat(value: number): boolean {
  const narrow = Math.fround(value);
  return Object.is(narrow, value) || (narrow !== 0 && Number.isFinite(narrow));
}

export const float: Primitive<number, number, 'float'> = primitive(
  'Float',
  { kind: 'float' },
  function (reader) {
    return shortestFloat(readNumber.call(this, reader));
  },
  function (writer, value) {
    return typeof value === 'number' && fitsFloat(value) ? writer.double(value) : writeOther(this, writer, value);
  },
);
