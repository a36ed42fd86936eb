import fc from 'fast-check';
import hessian from 'hessian.js';
import { describe, expect, test, vi } from 'vitest';
import { decode, encode } from './codec.ts';
import { DubboError } from './errors.ts';
import * as j from './j.ts';
import { valueVectors } from './testing/vectors.ts';

vi.setConfig({ testTimeout: 60_000 });

/** A predicate fails by throwing or by giving false. */
const check = (arbitrary, predicate, numRuns = 200) =>
  fc.assert(
    fc.property(arbitrary, (value) => predicate(value) !== false),
    { seed: 20_880, numRuns },
  );

/** Any UTF-16 units, lone surrogates among them. */
const text = fc.string({ unit: fc.nat(0xffff).map((unit) => String.fromCharCode(unit)) });
const ascii = fc.string({ maxLength: 300, size: 'max' });
const long = fc.oneof(...[4n, 12n, 19n, 32n, 63n].map((bits) => fc.bigInt(-(2n ** bits), 2n ** bits - 1n)));
const double = fc.oneof(
  fc.double(),
  fc.integer().map((thousandths) => thousandths / 1000),
);
const date = fc.date({ noInvalidDate: true });
const dictionary = (values, keys = text) => fc.dictionary(keys, values, { maxKeys: 4, noNullPrototype: true });
const treeOf = (leaves, keys?) =>
  fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, fc.oneof(...leaves), fc.array(tie('value')), dictionary(tie('value'), keys)),
  })).value;

describe('a round trip keeps', () => {
  test('any untyped value', () => {
    const safeDouble = double.filter((value) => !Number.isSafeInteger(value));
    const leaves = [
      text,
      ascii,
      fc.integer(),
      long,
      safeDouble,
      date,
      fc.boolean(),
      fc.constant(null),
      fc.uint8Array(),
    ];
    check(treeOf(leaves), (value) => expect(decode(encode(value))).toEqual(value));
  });

  const isoInstant = date.map((value) =>
    value
      .toISOString()
      .replace('.000', '')
      .replace(/^([-+])0{1,2}/, '$1'),
  );
  test.each([
    ['long', j.long, long],
    ['double', j.double, double],
    ['BigInteger', j.bigInteger, fc.bigInt()],
    ['UUID', j.uuid, fc.uuid()],
    ['Timestamp', j.sqlTimestamp, date],
    ['Instant', j.instant, isoInstant],
    ['int[][]', j.array(j.array(j.int)), fc.array(fc.array(fc.integer()))],
    ['Map<Long, String>', j.map(j.long, j.string), fc.array(fc.tuple(long, text)).map((it) => new Map(it))],
    [
      'list of objects with some fields left out',
      j.list(j.object('a.Row', { id: j.long, name: j.string, at: j.date })),
      fc.array(fc.record({ id: long, name: fc.option(text), at: date }, { requiredKeys: [] })),
    ],
  ])('any %s', (_, type: any, values) => {
    check(values, (value) => expect(decode(encode(value, { type }), { type })).toEqual(value));
  });

  test('any float, as a decimal that is the same float', () => {
    check(fc.float(), (value) => {
      expect(Math.fround(decode(encode(value, { type: j.float }), { type: j.float }))).toBe(value);
    });
  });

  test('any text around a chunk boundary', () => {
    const texts = fc.tuple(fc.integer({ min: 32_760, max: 32_770 }), text);
    check(
      texts.map(([length, end]) => `${'a'.repeat(length)}😀${end}`),
      (value) => decode(encode(value)) === value,
      40,
    );
  });
});

describe('hessian.js', () => {
  const keys = fc.stringMatching(/^[a-z]{1,6}$/);
  const wellFormed = fc.string({ unit: 'grapheme' });
  const fraction = fc.double({ noNaN: true, min: -1e9, max: 1e9 }).filter((value) => !Number.isInteger(value));
  const recent = fc.date({ min: new Date(-1e13), max: new Date(1e13), noInvalidDate: true });
  const values = treeOf([wellFormed, ascii, fc.integer(), fraction, recent, fc.boolean(), fc.constant(null)], keys);
  const theirs = (bytes) => hessian.decode(Buffer.from(bytes), '2.0');

  test('reads what we write', () => check(values, (value) => expect(theirs(encode(value))).toEqual(value)));

  test('writes what we read', () => {
    check(values, (value) => expect(decode(hessian.encode(value, '2.0'))).toEqual(value));
  });

  test('agrees on longs, binaries and classes, in its own notation', () => {
    check(
      fc.tuple(long, fc.uint8Array({ maxLength: 2000, size: 'max' }), wellFormed),
      ([id, bytes, name]) => {
        const wrapped = { $class: 'a.Row', $: { id: { $class: 'long', $: `${id}` }, bytes: Buffer.from(bytes), name } };
        expect(decode(hessian.encode(wrapped, '2.0'), { classNames: true })).toEqual({
          $class: 'a.Row',
          id,
          bytes,
          name,
        });
        const read = theirs(encode(wrapped));
        expect([BigInt(read.id), new Uint8Array(read.bytes), read.name]).toEqual([id, bytes, name]);
      },
      50,
    );
  });
});

describe('damaged bytes', () => {
  const streams = valueVectors.filter(({ name, bytes }) => bytes.length < 2000 && !name.startsWith('sequence/'));
  const Node = j.object('com.example.Node', { label: j.string, next: j.lazy(() => Node) });
  const User = j.object('com.example.User', { id: j.long, name: j.string });
  const types = [j.any, j.any, j.void, Node, User, j.list(User), j.map(j.string, j.any), j.zonedDateTime];

  function outcome(bytes, type) {
    try {
      decode(bytes, { type });
      return 'a value';
    } catch (error) {
      return error instanceof DubboError ? error.code : error;
    }
  }

  test('fail wherever a value is cut', () => {
    const cuts = fc.tuple(fc.constantFrom(...streams), fc.nat(), fc.constantFrom(...types));
    check(
      cuts,
      ([{ bytes }, at, type]) => outcome(bytes.subarray(0, at % bytes.length), type) === 'bad_response',
      3000,
    );
  });

  test('give a value or bad_response, whatever is altered', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const cases = fc.tuple(fc.constantFrom(...streams), edits, fc.constantFrom(...types));
    check(
      cases,
      ([vector, changes, type]) => {
        const bytes = vector.bytes.slice();
        for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
        return ['a value', 'bad_response'].includes(outcome(bytes, type));
      },
      6000,
    );
  });
});
