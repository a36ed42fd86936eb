import { expect, test } from 'vitest';
import { encode } from '../../shared/codec.ts';
import { argumentText } from './argument-text.ts';

const textOf = (index: number, ...args: unknown[]) =>
  argumentText({ args: Buffer.concat(args.map((value) => encode(value))) } as never, index);

test('a large argument has a short text, which the arguments after it do not change', () => {
  const large = (first: number) => [first, ...Array(200_000).fill(1)];
  expect(textOf(0, large(1), 'a')).toBe(textOf(0, large(1), 'b'));
  expect(textOf(0, large(1))).not.toBe(textOf(0, large(2)));
  expect(textOf(0, large(1))!.length).toBeLessThan(100_000);
  expect(textOf(0, [1], large(1))).toBe(textOf(0, [1]));
  expect(textOf(1, large(1), 'a')).toBe('a');
});
