import { describe, expect, test } from 'vitest';
import { expand, fromHex, toHex, valueVectors } from '../testing/vectors.ts';
import { Reader } from './reader.ts';
import { skipValue } from './skip.ts';
import { readTree, writeTree } from './tree.ts';
import { writeStream } from './writer.ts';

const pairs = (members) => members.flatMap((key, i) => (i % 2 ? [] : [[key, members[i + 1]]]));

/** A tree in the notation of the vectors. */
function notation(tree, seen) {
  if (tree === null) return null;
  if (tree instanceof Uint8Array) return { binary: toHex(tree) };
  if (typeof tree === 'boolean') return { bool: tree };
  if (typeof tree === 'string') return { string: tree };
  if (typeof tree === 'bigint') return { long: `${tree}` };
  if (tree.kind === 'date') return { date: new Reader(tree.encoded).milliseconds() };
  if (!tree.members) return { [tree.kind]: tree.value };
  if (seen.includes(tree)) return { ref: seen.indexOf(tree) };
  seen.push(tree);
  const members = tree.members.map((member) => notation(member, seen));
  if (tree.kind === 'object') return { object: tree.className, fields: tree.fields.map((it, i) => [it, members[i]]) };
  return { [tree.kind]: tree.kind === 'map' ? pairs(members) : members, ...(tree.typeName && { type: tree.typeName }) };
}

const spelledOut = (expected) =>
  JSON.parse(JSON.stringify(expected), (key, value) => {
    if (key === 'double' || key === 'date') return Number(value);
    return key === 'string' || key === 'binary' ? expand(value) : value;
  });

function readAll(bytes, read: (reader: Reader) => unknown = readTree) {
  const reader = new Reader(bytes);
  const values = [];
  while (reader.position < bytes.length) values.push(read(reader));
  return values;
}

function notationOf(bytes) {
  const seen = [];
  return readAll(bytes).map((tree) => notation(tree, seen));
}

const rewrite = (bytes) => writeStream((writer) => readAll(bytes).forEach((tree) => writeTree(writer, tree)));

/** We count every list, cut binaries elsewhere, and give a typed collection the header that every release honours. */
const isWrittenOtherwise = ({ name, expect: value }) =>
  /^(list-open|binary-chunk)\/|^ref-skew\/iterator/.test(name) || /"type":"[^[]/.test(JSON.stringify(value, onlyLists));
const onlyLists = (_, value) => (value?.map && !Array.isArray(value) ? value.map : value);

describe.each(valueVectors)('$name from $writer', (vector) => {
  const expected = spelledOut(vector.expect?.sequence ?? [vector.expect]);

  test('is read, skipped and written again', () => {
    expect(notationOf(vector.bytes)).toEqual(expected);
    expect(readAll(vector.bytes, skipValue)).toHaveLength(expected.length);
    if (isWrittenOtherwise(vector)) expect(notationOf(rewrite(vector.bytes))).toEqual(expected);
    else expect(toHex(rewrite(vector.bytes))).toBe(toHex(vector.bytes));
  });
});

test.each([
  ['a long form of a small int', '49 00000001', { int: 1 }],
  ['an empty chunk, and a pair split over two', '520000 520001eda0bd 01edb880', { string: '😀' }],
  ['a binary that ends with an empty chunk', '410001ff 20', { binary: 'ff' }],
  ['an open typed list', '55 0161 91 5a', { list: [{ int: 1 }], type: 'a' }],
  ['two definitions in a row', '43016190 43016290 4f91', { object: 'b', fields: [] }],
  ['negative zero', '44 8000000000000000', { double: -0 }],
])('%s is read', (_, hex, expected) => {
  expect(notationOf(fromHex(hex))).toEqual([expected]);
});
