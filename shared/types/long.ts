import { ValueError } from '../errors.ts';
import { readOther, writeOther } from './java-type.ts';
import { type Primitive, primitive } from './primitive.ts';

export type IntegerInput = bigint | number | string;

/** A bigint from a bigint, a safe integer or a decimal string. */
export function toBigInt(value: unknown): bigint | undefined {
  if (typeof value === 'bigint') return value;
  const exact = typeof value === 'string' ? /^-?\d+$/.test(value) : Number.isSafeInteger(value);
  return exact ? BigInt(value as string | number) : undefined;
}

export const fitsLong = (value: bigint): boolean => BigInt.asIntN(64, value) === value;

function longAs<Out>(
  as: 'bigint' | 'string' | 'number',
  convert: (value: bigint) => Out,
): Primitive<Out, IntegerInput, 'long'> {
  return primitive(
    'Long',
    { kind: 'long', as },
    function (reader) {
      const kind = reader.peek();
      // Java's erased collections let an Integer sit in a List<Long>, and widening it loses nothing.
      if (kind === 'int') return convert(BigInt(reader.int()));
      return kind === 'long' ? convert(reader.long()) : readOther(this, reader);
    },
    function (writer, value) {
      const whole = toBigInt(value);
      return whole !== undefined && fitsLong(whole) ? writer.long(whole) : writeOther(this, writer, value);
    },
  );
}

export const long = longAs('bigint', (value) => value);
/** A `long` that comes out as a decimal string. */
export const longAsString = /* @__PURE__ */ longAs<string>('string', String);
/** A `long` that comes out as a number, and fails where a number would round it. */
export const longAsNumber = /* @__PURE__ */ longAs('number', (value) => {
  if (!Number.isSafeInteger(Number(value))) throw new ValueError(`${value} is not a safe integer`);
  return Number(value);
});
