import { expect, test } from 'vitest';
import { Reader } from '../../shared/hessian/reader.ts';
import { readTree, type Tree, writeTree } from '../../shared/hessian/tree.ts';
import { writeStream } from '../../shared/hessian/writer.ts';
import { fromHex, valueVectors } from '../../shared/testing/vectors.ts';
import { runToEnd } from '../support/steps.ts';
import { emit } from './emit.ts';
import { parse } from './parse.ts';
import { endOfValues, TRUSTED } from './scanner.ts';

const rewrite = (bytes: Uint8Array, isForJava = false, limit = Infinity) =>
  runToEnd(emit(runToEnd(parse(bytes, TRUSTED)).root, { isForJava, limit }));

function treesIn(bytes: Uint8Array) {
  const reader = new Reader(new Uint8Array(bytes));
  const trees: Tree[] = [];
  while (reader.position < bytes.length) trees.push(readTree(reader));
  return trees;
}

function isReadable(bytes: Uint8Array) {
  try {
    return treesIn(bytes).length > 0;
  } catch {
    return false;
  }
}

const readable = valueVectors.filter(({ bytes }) => isReadable(bytes));

test('nearly all that Java wrote is readable', () => {
  expect(readable.length).toBeGreaterThan(valueVectors.length * 0.95);
});

test.each(readable)('$name comes out as Java wrote it', ({ bytes }) => {
  const before = treesIn(bytes);
  expect(treesIn(rewrite(bytes))).toEqual(before);
  expect(runToEnd(endOfValues(bytes, 0, before.length, TRUSTED))).toBe(bytes.length);
});

test.each([
  ['a reference to nothing', '79 5191', 'points at nothing'],
  ['a map that ends after a key', '48 90 5a', 'stray byte'],
  ['a list that never ends', '57 90', 'the data ends'],
  ['too deep a value', `${'79'.repeat(513)}90`, 'nested more than 512'],
])('%s is refused', (_, hex, reason) => {
  expect(() => rewrite(fromHex(hex.replaceAll(' ', '')))).toThrow(reason);
});

// A UUID, an empty list, and a list that refers to that.
const UUID = writeStream((writer) =>
  writeTree(writer, { kind: 'object', className: 'java.util.UUID', fields: ['value'], members: ['0'] }),
).slice();
const afterUuid = (hex: string) => Buffer.concat([UUID, fromHex(hex)]);

test('what is shared after a UUID is copied for Java, and stays shared for a client', () => {
  const sharing = (isForJava: boolean) => {
    const [, list, holder] = treesIn(rewrite(afterUuid('78795191'), isForJava)) as any[];
    return holder.members[0] === list;
  };
  expect([sharing(true), sharing(false)]).toEqual([false, true]);
  expect(() => rewrite(afterUuid('795191'), true)).toThrow('a cycle that follows a UUID');
});

test('copies cannot grow without end', () => {
  const doubling = Array.from({ length: 40 }, (_, i) => `7a${`51${(0x91 + i).toString(16)}`.repeat(2)}`).join('');
  expect(() => rewrite(afterUuid(`78${doubling}`), true, 100_000)).toThrow('above the limit of 100000 bytes');
});

test('a large value takes many steps each way', () => {
  const bytes = fromHex(`57${'78'.repeat(100_000)}5a`);
  expect([...parse(bytes, TRUSTED)].length).toBeGreaterThan(20);
  expect([...emit(runToEnd(parse(bytes, TRUSTED)).root, { isForJava: true, limit: Infinity })].length).toBeGreaterThan(
    20,
  );
});
