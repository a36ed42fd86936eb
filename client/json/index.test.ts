import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { j } from '../index.ts';
import { fromJson, toJson } from './index.ts';

const Status = j.enum('a.Status', ['NEW', 'PAID']);
const User = j.object('a.User', {
  id: j.long,
  age: j.boxed(j.int),
  name: j.string,
  score: j.double,
  price: j.bigDecimal,
  big: j.bigInteger,
  active: j.boolean,
  born: j.date,
  photo: j.bytes,
  status: Status,
  friends: j.map(j.long, j.list(j.date)),
  byStatus: j.map(j.object('a.Key', { n: j.int }), Status),
});

const user = {
  id: 9007199254740993n,
  age: null,
  name: '',
  score: Number.NaN,
  price: '19.90',
  big: 2n ** 70n,
  active: true,
  born: new Date(0),
  photo: Uint8Array.of(1, 2, 255),
  status: 'PAID',
  friends: new Map([[1n, [new Date(1)]]]),
  byStatus: new Map([[{ n: 1 }, 'NEW']]),
};

const refusal = (message) =>
  expect.objectContaining({ code: 'invalid_argument', message: expect.stringContaining(message) });

test('toJson gives what JSON.stringify keeps whole, and fromJson gives the value back', () => {
  const json = toJson(user);
  expect(json).toStrictEqual({
    ...user,
    id: '9007199254740993',
    score: 'NaN',
    big: '1180591620717411303424',
    born: '1970-01-01T00:00:00.000Z',
    photo: 'AQL/',
    friends: { 1: ['1970-01-01T00:00:00.001Z'] },
    byStatus: [[{ n: 1 }, 'NEW']],
  });
  expect(fromJson(User, JSON.parse(JSON.stringify(json)))).toStrictEqual(user);
  expect(fromJson(User, user)).toStrictEqual(user);
});

describe('toJson', () => {
  test('keeps a null key apart from the text', () => {
    expect(toJson(new Map([[null, 1]]))).toEqual([[null, 1]]);
  });

  test('names the path of a cycle, or closes it when asked, and repeats what is only shared', () => {
    const shared = { n: 1 };
    const loop = { first: shared, second: shared, all: [] };
    loop.all.push(loop);
    expect(() => toJson(loop)).toThrow(refusal('$.all[0]: it leads back to $'));
    expect(toJson(loop, { cycles: '$ref' })).toEqual({ first: shared, second: shared, all: [{ $ref: '$' }] });
    expect(() => fromJson(j.any, toJson(loop, { cycles: '$ref' }))).toThrow(refusal('value.all[0]: it refers to "$"'));
  });

  test('says the classes that JSON would lose, only where no type does', () => {
    const type = j.object('a.Doc', { id: j.long, money: j.named('a.Money'), extra: j.any });
    const doc = { id: 1n, money: { $class: 'a.Money', cents: 2n }, extra: 3n };
    const long = ($) => ({ $class: 'java.lang.Long', $ });
    const money = { $class: 'a.Money', cents: long('2') };
    expect(toJson(doc, { type })).toEqual({ id: '1', money, extra: '3' });
    expect(toJson(doc, { type, exact: true })).toEqual({ id: '1', money, extra: long('3') });
  });
});

describe('fromJson', () => {
  test.each<[any, unknown, unknown]>([
    [j.boxed(j.int), '31', 31],
    [j.double, '.5', 0.5],
    [j.long, 5, 5n],
    [j.longAsString, 5, '5'],
    [j.longAsNumber, '5', 5],
    [j.bigDecimal, 1.5, '1.5'],
    [j.boolean, 'false', false],
    [j.date, 1, new Date(1)],
    [j.localDateTime, '2024-02-29T12:00', '2024-02-29T12:00'],
    [j.map(j.int, j.boolean), [['1', 'true']], new Map([[1, true]])],
    [j.boxed(j.int), '', null],
    [j.date, '', null],
    [Status, '', null],
    [j.string, '', ''],
    [j.bytes, '', new Uint8Array()],
  ])('takes what a form holds (%#)', (type, json, value) => {
    expect(fromJson(type, json)).toStrictEqual(value);
  });

  test("reads a date input's value in the local zone", () => {
    vi.stubEnv('TZ', 'Asia/Shanghai');
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(fromJson(j.date, '2024-02-29')).toEqual(new Date('2024-02-28T16:00Z'));
    expect(fromJson(j.sqlTimestamp, '2024-02-29T12:00')).toEqual(new Date('2024-02-29T04:00Z'));
    expect(fromJson(j.instant, '2024-02-29T12:00')).toBe('2024-02-29T04:00:00.000Z');
  });

  test.each<[object, string]>([
    [{ age: '31.5' }, 'value.age: "31.5" is not a java.lang.Integer; give a whole number of 32 bits'],
    [{ id: 2 ** 53 }, 'value.id: 9007199254740992 is not a long; give a bigint'],
    [{ id: '' }, 'value.id: "" is not a long'],
    [{ born: '2023-02-29' }, 'value.born: "2023-02-29" is not a java.util.Date; give a Date, or a string like'],
    [{ score: '1e999' }, 'value.score: 1e999 is not a double'],
    [{ active: 'on' }, 'give true or false'],
    [
      {
        friends: [
          [1, []],
          ['1', []],
        ],
      },
      'value.friends[1]: this key is in the map already',
    ],
    [{ nmae: 'Ann' }, 'value.nmae: not a field of a.User'],
  ])('refuses with the path, and the forms that would do (%#)', (json, message) => {
    expect(() => fromJson(User, json)).toThrow(refusal(message));
  });

  test('drops an unknown key when asked, at any depth', () => {
    expect(fromJson(j.list(User), [{ age: '3', isEditing: true }], { dropUnknown: true })).toEqual([{ age: 3 }]);
  });

  test('ends on an object that holds itself', () => {
    const loop = [];
    loop.push(loop);
    expect(() => fromJson(j.any, loop)).toThrow(refusal('nested more than 512 deep'));
  });
});
