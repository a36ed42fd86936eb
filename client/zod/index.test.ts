import fc from 'fast-check';
import { expect, expectTypeOf, test } from 'vitest';
import { z } from 'zod';
import { encode } from '../../shared/codec.ts';
import { type Input, j } from '../index.ts';
import { toZod } from './index.ts';

const Item = j.object('a.Item', { sku: j.nonNull(j.string), quantity: j.short, price: j.bigDecimal });
const Card = j.object('a.Card', { last4: j.int });
const Order = j.object('a.Order', {
  id: j.long,
  status: j.enum('a.Status', ['NEW', 'PAID']),
  items: j.list(Item),
  due: j.map(j.int, j.localDate),
  payment: j.oneOf('a.Payment', [Card, j.object('a.Cash', {})]),
});
const Node = j.object('a.Node', { size: j.int, next: j.lazy(() => Node) });

const issues = (type, value) =>
  (toZod(type).safeParse(value).error?.issues ?? []).map(({ path, message }) => `${path.join('.')}: ${message}`);

test('gives a fitting value back untouched', () => {
  const order = { id: '9007199254740993', items: new Set([{ sku: 'tea', price: '19.90' }]), due: { 1: '2024-02-29' } };
  expect(toZod(Order).parse(order)).toBe(order);
  expectTypeOf(toZod(Order).parse(order)).toEqualTypeOf<Input<typeof Order>>();
});

test('reports every misfit at its own field', () => {
  expect(
    issues(Order, {
      id: 1.5,
      status: 'LOST',
      items: [{ sku: 'tea' }, { quantity: 40_000, price: '1,5', colour: 'red' }],
      due: new Map([[1, '2023-02-29']]),
      payment: { $class: 'a.Card', last4: '1234' },
    }),
  ).toEqual([
    'id: 1.5 is not a long; give a bigint, a safe integer or a string of digits, within 64 bits',
    'status: "LOST" is not a constant of a.Status',
    'items.1.quantity: 40000 is not a short; give a whole number of 16 bits',
    'items.1.price: "1,5" is not a java.math.BigDecimal; give a string like "1.00"',
    'items.1.colour: not a field of a.Item',
    'items.1.sku: missing',
    'due.1: "2023-02-29" is not a java.time.LocalDate; give a string like "2024-02-29"',
    'payment.last4: "1234" is not an int; give a whole number of 32 bits',
  ]);
});

test.each([
  ['a subclass that is not listed', { payment: {} }, ['payment.$class: must be one of a.Card, a.Cash']],
  [
    'a key of the wrong type',
    { due: { x: null } },
    ['due: x: "x" is not a java.lang.Integer; give a whole number of 32 bits'],
  ],
  [
    'the fields that a subclass adds',
    { $class: 'a.Gift', id: 0.5, card: 'hi' },
    ['id: 0.5 is not a long; give a bigint, a safe integer or a string of digits, within 64 bits'],
  ],
  ['what is no object', 7, [': 7 is not an a.Order']],
])('deals with %s', (_, value, expected) => {
  expect(issues(Order, value)).toEqual(expected);
});

test('ends on a value that holds itself, or is too deep', () => {
  const ring: any = { size: 1 };
  ring.next = ring;
  expect(issues(Node, ring)).toEqual([]);
  ring.size = 'big';
  expect(issues(Node, ring)).toEqual(['size: "big" is not an int; give a whole number of 32 bits']);

  const deep = Array.from({ length: 50_000 }).reduce((next) => ({ next }), null);
  expect(issues(Node, deep)).toEqual([expect.stringContaining('nested more than')]);
});

test('is a part of larger schemas, and can be narrowed', () => {
  const form = z.object({ id: toZod(j.long), note: toZod(j.string).refine((note) => note !== '', 'say something') });
  expect(z.flattenError(form.safeParse({ id: 'x', note: '' }).error!).fieldErrors).toEqual({
    id: ['"x" is not a long; give a bigint, a safe integer or a string of digits, within 64 bits'],
    note: ['say something'],
  });
  expect(form.safeParse({ note: 'a' }).success).toBe(false);
});

test('accepts what the codec accepts, and nothing else', () => {
  const types = [...Object.values(j).filter((it) => typeof it === 'object'), Order, Item, j.nonNull(j.set(j.int))];
  const anything = fc.anything({ withBigInt: true, withDate: true, withMap: true, withSet: true, maxDepth: 2 });
  const verdicts = new Set();
  fc.assert(
    fc.property(fc.constantFrom(...types), anything, (type, value) => {
      const { success } = toZod(type).safeParse(value);
      verdicts.add(success);
      if (success) encode(value, { type });
      else expect(() => encode(value, { type })).toThrow();
    }),
    { seed: 6, numRuns: 1000 },
  );
  expect(verdicts.size).toBe(2);
}, 60_000);

test('reports a constraint beside the misfits, only for a value that fits its type, and ends in a cycle', () => {
  const constrained = (type, ...constraints) => ({ ...type, constraints });
  const Link = j.object('a.Link', {
    size: constrained(j.int, { rule: 'Positive' }),
    name: constrained(j.string, { rule: 'NotBlank' }),
    price: constrained(j.named('a.Money'), { rule: 'Positive' }),
    next: constrained(
      j.lazy(() => Link),
      { rule: 'Valid' },
    ),
  });
  const link = { size: 'one', name: '', price: { cents: 1 } };
  link.next = link;
  expect(issues(Link, link)).toEqual([
    'size: "one" is not an int; give a whole number of 32 bits',
    'name: must not be blank',
  ]);
});
