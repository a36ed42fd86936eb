import { describe, expect, test } from 'vitest';
import { DubboError } from '../../shared/errors.ts';
import { jsonText } from './json.ts';
import { createLogger } from './log.ts';
import { table } from './terminal.ts';

const HOSTILE = 'a\n\u001b[2J\u009b\u202eb';
const ESCAPED = 'a\\n\\u001b[2J\\u009b\\u202eb';

describe('results', () => {
  test.each([
    [9007199254740993n, '"9007199254740993"'],
    [[Number.NaN, -Infinity, -0, 1.5, null, undefined], '["NaN","-Infinity",-0.0,1.5,null,null]'],
    [new Date(0), '"1970-01-01T00:00:00.000Z"'],
    [Uint8Array.of(1, 2, 255), '"AQL/"'],
    [new Map([[1n, 'a']]), '{"1":"a"}'],
    [
      new Map([
        [1, 'a'],
        ['1', 'b'],
      ]),
      '[[1,"a"],["1","b"]]',
    ],
    [
      new Map([
        [1, 'a'],
        [Object(1), 'b'],
      ]),
      '[[1,"a"],[1,"b"]]',
    ],
    [new Map([[null, 'a']]), '[[null,"a"]]'],
    [new Map([[{ id: 1 }, 'a']]), '[[{"id":1},"a"]]'],
    [JSON.parse('{"__proto__":1,"toJSON":2}'), '{"__proto__":1,"toJSON":2}'],
    [
      new DubboError('remote_exception', 'no', { javaClass: 'a.E', fields: { n: 1n } }),
      '{"$class":"a.E","message":"no","n":"1"}',
    ],
    [{ [HOSTILE]: HOSTILE }, `{"${ESCAPED}":"${ESCAPED}"}`],
  ])('value %# is whole for scripts', (value, json) => {
    expect(jsonText(value, 'scripts')).toBe(json);
  });

  test('are indented for people, with longs as digits', () => {
    expect(jsonText({ id: 9007199254740993n, tags: [[]] }, 'people')).toBe(
      '{\n  "id": 9007199254740993,\n  "tags": [\n    []\n  ]\n}',
    );
  });

  test('name the place of a cycle, and repeat what is only shared', () => {
    const shared = { n: 1 };
    const loop = { first: shared, second: shared };
    loop.self = loop;
    expect(jsonText([loop], 'scripts')).toBe('[{"first":{"n":1},"second":{"n":1},"self":{"$ref":"$[0]"}}]');
  });

  test('stay small when sharing nests', () => {
    let value = [];
    for (let level = 0; level < 60; level++) value = [value, value];
    expect(jsonText(value, 'scripts').length).toBeLessThan(1_000_000);
  });
});

test('a table is aligned on a terminal, and tab-separated for a pipe', () => {
  const rows = [
    ['订单', '1'],
    ['a\tb', '22'],
  ];
  expect(table(['NAME', 'N'], rows, true)).toBe('NAME  N\n订单  1\na\\tb  22\n');
  expect(table(['NAME', 'N'], rows, false)).toBe('订单\t1\na\\tb\t22\n');
});

describe('a log line', () => {
  function log(isTTY) {
    const lines = [];
    const logger = createLogger('info', { isTTY, write: (line) => lines.push(line) });
    logger.debug({}, 'hidden');
    logger.warn({ reason: HOSTILE }, 'call failed');
    return lines.join('');
  }

  test('is readable on a terminal', () => {
    expect(log(true).replace(/^\[\d\d:\d\d:\d\d\]/, '')).toBe(` WARN: call failed {"reason":"${ESCAPED}"}\n`);
  });

  test('is JSON elsewhere', () => {
    expect(log(false)).toContain(ESCAPED);
    expect(JSON.parse(log(false))).toMatchObject({ level: 'warn', msg: 'call failed', reason: HOSTILE });
  });
});
