import hessian from 'hessian.js';
import { describe, expect, test } from 'vitest';
import { defineService, j } from '../../../client/index.ts';
import { frameVectors, toHex, valueVectors } from '../../../shared/testing/vectors.ts';
import { inspectorFor } from '../testing/inspect.ts';
import { int, list, map, OBJECT, object, request, STRING } from '../testing/requests.ts';

const service = 'com.example.Shop';

function verdict(inspect: ReturnType<typeof inspectorFor>, frame: Uint8Array) {
  try {
    inspect(frame);
    return 'ok';
  } catch (error: any) {
    return `${error.code}: ${error.message}`;
  }
}

describe('what Java writes', () => {
  const inspect = inspectorFor({ expose: [service], allowClasses: ['vectors.*', 'com.example.*'] });

  // Java cannot read these back, the classes are no plain values, or Java would overflow its stack hashing them.
  const refused: [RegExp, RegExp][] = [
    [/^list-open\/|^ref-skew\/iterator/, /does not give its length/],
    [/^cycle\/(list|map|array)/, /a collection holds itself/],
    [/^map-key\/object|^ref\/map-key/, /needs the service's definition/],
    [
      /^(class|optional|inet|string-builder|atomic|misc|exception|ref-skew)\/(?!bit-set)|^object\/bare/,
      /--allow-class/,
    ],
  ];

  test.each(valueVectors)('$name', ({ name, bytes, expect: value }) => {
    const count = value && 'sequence' in value ? value.sequence.length : 1;
    const frame = request({ service, method: 'take', descriptor: OBJECT.repeat(count), args: [{ raw: bytes }] });
    const isLost = Buffer.from(bytes).includes('java.util.CollSer');
    const reason = isLost ? /--allow-class/ : refused.find(([pattern]) => pattern.test(name))?.[1];
    if (reason) expect(verdict(inspect, frame)).toMatch(reason);
    else expect(toHex(inspect(frame).args)).toBe(toHex(bytes));
  });

  test.each(frameVectors.filter(({ name }) => /^request\/|^callback\/register/.test(name)))(
    '$name from $from',
    ({ name, bytes }) => {
      const result = verdict(inspectorFor({ expose: ['com.example.*'] }), bytes);
      expect(result).toMatch(name === 'request/generic' ? /^forbidden: a bridge never forwards \$invoke/ : /^ok$/);
    },
  );
});

describe('what hessian.js writes', () => {
  const typed = ($class: string, $: unknown) => ({ $class, $ });
  const user = typed('com.example.User', { id: typed('long', 7), name: 'Ann 😀', tags: ['a'] });
  const User = j.object('com.example.User', { id: j.long, name: j.string, tags: j.list(j.string) });
  const Status = j.enum('com.example.Status', ['NEW']);

  test.each<[string, any, unknown]>([
    ['Ljava/lang/String;', j.string, '字'.repeat(40_000)],
    ['J', j.long, 2 ** 40],
    ['D', j.double, 2],
    ['[B', j.bytes, Buffer.alloc(10_000)],
    ['Ljava/util/Date;', j.date, new Date(1)],
    ['Ljava/math/BigDecimal;', j.bigDecimal, typed('java.math.BigDecimal', { value: '1.50' })],
    ['[I', j.array(j.int), typed('[int', [1, 2])],
    ['[Ljava/lang/String;', j.array(j.string), typed('[java.lang.String', ['a'])],
    ['[Lcom/example/User;', j.array(User), typed('[com.example.User', [user, user])],
    ['Lcom/example/User;', User, user],
    ['Lcom/example/User;', User, { name: 'Ann' }],
    ['Lcom/example/Status;', Status, typed('com.example.Status', { name: 'NEW' })],
    ['Ljava/util/List;', j.list(User), typed('java.util.List', [user, user])],
    ['Ljava/util/Set;', j.set(j.string), typed('java.util.HashSet', ['a'])],
    ['Ljava/util/Map;', j.map(j.string, j.int), typed('java.util.Map', { a: 1 })],
    ['Ljava/util/Map;', j.map(j.string, j.any), typed('java.util.HashMap', { a: null, b: [1.5] })],
    ['Ljava/util/Map;', j.map(j.int, j.string), new Map([[1, 'a']])],
  ])('%s (%#), with a definition and without', (descriptor, type, value) => {
    const encoder = new hessian.EncoderV2();
    const bytes = encoder.write(value).write({ path: service, timeout: 3000 }).get();
    const frame = request({ service, method: 'take', descriptor, attachments: { raw: bytes } });
    const Shop = defineService(service, { take: j.method([type], j.void) });
    for (const exposed of [service, Shop]) expect(verdict(inspectorFor({ expose: [exposed] }), frame)).toBe('ok');
  });
});

describe('with a definition', () => {
  const Status = j.enum('com.example.Status', ['NEW']);
  const User = j.object('com.example.User', { name: j.nonNull(j.string) });
  const Admin = j.object('com.example.Admin', { name: j.string, level: j.int });
  const Box = j.object('com.example.Box', {
    count: j.int,
    user: User,
    admin: Admin,
    status: Status,
    price: j.bigDecimal,
    names: j.list(j.string),
    ids: j.list(j.long),
    tags: j.set(j.string),
    sorted: j.set(j.long, 'java.util.SortedSet'),
    queue: j.list(j.string, 'java.util.Queue'),
    users: j.list(User),
    other: j.any,
  });
  const inspect = inspectorFor({ expose: [defineService(service, { take: j.method([Box], j.void) })] });
  const take = (fields: any) => {
    const args = [object('com.example.Box', fields)];
    return verdict(inspect, request({ service, method: 'take', descriptor: 'Lcom/example/Box;', args }));
  };
  const empty = list([], 'java.util.Collections$EmptyList');
  const admin = object('com.example.Admin', { name: 'Ann' });
  const userMap = map({ name: 'Ann' });
  const decimal = (value: string) => object('java.math.BigDecimal', { value });

  test.each([
    { names: empty, ids: empty, other: empty },
    { other: empty, names: empty },
    { admin, user: admin, users: list([admin]), other: admin },
    { user: userMap, status: map({ name: 'NEW' }) },
    { sorted: list([1n, 2n]), queue: list(['a'], 'java.util.ArrayDeque') },
    { other: object('java.time.DayOfWeek', { name: 'MONDAY' }) },
  ])('takes %#', (fields) => expect(take(fields)).toBe('ok'));

  test.each([
    [{ count: '5' }, 'args[0].count: a string is not an int'],
    [{ count: null }, 'null is not an int'],
    [{ isAdmin: true, count: '5' }, 'args[0].count: a string is not an int'],
    [{ user: object('com.example.User') }, 'args[0].user.name: missing'],
    [{ user: object('com.example.Box') }, 'a com.example.Box is not a com.example.User'],
    [
      { user: object('com.example.Guest') },
      'the class "com.example.Guest" is not allowed; allow it with --allow-class',
    ],
    [{ users: list([userMap]) }, 'give it $class'],
    [{ status: object('com.example.Status', { name: 'OLD' }) }, '"OLD" is not a constant'],
    [{ price: decimal('lots') }, 'is not a java.math.BigDecimal'],
    [{ price: decimal('1e999999999') }, 'is not a java.math.BigDecimal'],
    [{ price: decimal('9'.repeat(20_000)) }, 'is over 16384 bytes'],
    [{ names: empty, tags: empty }, 'a reference to a java.util.List is not a java.util.Set'],
    [{ other: userMap, user: userMap }, 'a reference to a java.util.HashMap is not a com.example.User'],
    [{ sorted: list([1n, int(2)]) }, 'cannot sort an int'],
    [{ sorted: list([null]) }, 'cannot sort null'],
    [{ queue: list([]) }, 'needs a list that names its class'],
    [{ other: map({ a: null }, 'java.util.concurrent.ConcurrentHashMap') }, 'cannot hold null'],
    [{ other: map({}, 'java.util.Hashtable') }, '--allow-class'],
    [{ other: map({}, 'java.util.ArrayList') }, 'is not a class of maps'],
    [{ other: map({ count: 'x' }, 'com.example.Box') }, 'is not a class of maps'],
    [{ other: list([], '[byte') }, 'is not the type of a list'],
    [{ other: object('java.time.DayOfWeek', { name: 'SOMEDAY' }) }, 'is not a constant'],
    [{ other: object('java.math.BigInteger', { signum: int(1), mag: list([], '[int') }) }, 'do not agree'],
  ])('refuses %#', (fields, message) => expect(take(fields)).toContain(message));
});

describe('an EnumSet', () => {
  const Status = j.enum('com.example.Status', ['NEW']);
  const Size = j.enum('com.example.Size', ['BIG']);
  const Box = j.object('com.example.Box', {
    states: j.set(Status, 'java.util.EnumSet'),
    sizes: j.list(Size),
    other: j.any,
    id: j.named('org.bson.Id'),
    url: j.named('java.net.URL'),
  });
  const inspect = inspectorFor({ expose: [defineService(service, { take: j.method([Box], j.void) })] });
  const take = (fields: any) =>
    verdict(
      inspect,
      request({ service, method: 'take', descriptor: 'Lcom/example/Box;', args: [object('com.example.Box', fields)] }),
    );
  const enumSet = (name, ...constants) =>
    object('com.alibaba.com.caucho.hessian.io.EnumSetHandler', {
      objects: list(constants, '[object'),
      type: object('java.lang.Class', { name }),
    });
  const [NEW, BIG] = [object('com.example.Status', { name: 'NEW' }), object('com.example.Size', { name: 'BIG' })];

  test.each([
    [{ states: enumSet('com.example.Status', NEW), other: enumSet('com.example.Size') }, 'ok'],
    [{ states: list([NEW]) }, 'a list is not a java.util.EnumSet'],
    [{ states: enumSet('com.example.Size', BIG) }, 'the constants of one enum'],
    [{ other: enumSet('com.example.Status', BIG) }, 'the constants of one enum'],
    [{ other: enumSet('com.example.Status', 'NEW') }, 'the constants of one enum'],
    [{ other: enumSet('com.example.Status', object('com.example.Status', { name: 'OLD' })) }, 'is not a constant'],
    [{ other: enumSet('com.example.Box') }, 'is not an enum'],
    [{ other: enumSet('java.lang.Runtime') }, '--allow-class'],
    [{ other: object('java.lang.Class', { name: 'com.example.Status' }) }, '--allow-class'],
    [{ sizes: enumSet('com.example.Size') }, 'an EnumSet is not a java.util.List'],
  ])('is checked as Java will read it (%#)', (fields, message) => expect(take(fields)).toContain(message));

  test.each([
    [
      { id: object('org.bson.Id$Proxy', { bytes: 'a' }), other: object('org.bson.Id'), url: object('java.net.URL') },
      'ok',
    ],
    [{ id: object('org.bson.Other') }, '--allow-class'],
    [{ id: 'text' }, 'a string is not an org.bson.Id'],
    [{ other: object('java.net.URL') }, '--allow-class'],
  ])(
    "beside it, a class known by name brings its nested classes, and one of the JDK's only its own place (%#)",
    (fields, message) => expect(take(fields)).toContain(message),
  );
});

test('a generic class may hold any of its uses where Object is declared', () => {
  const Page = (T: any) => j.object('com.example.Page', { first: T, items: j.list(T), total: j.int });
  const Shop = defineService(service, {
    take: j.method([j.any], Page(j.string)),
    other: j.method([], Page(j.long)),
  });
  const take = (fields: any) =>
    verdict(
      inspectorFor({ expose: [Shop] }),
      request({ service, method: 'take', descriptor: OBJECT, args: [object('com.example.Page', fields)] }),
    );
  for (const first of ['a', 1n]) expect(take({ first, items: list([first]) })).toBe('ok');
  for (const fields of [{ total: 'a' }, { items: 'a' }]) expect(take(fields)).toMatch(/^bad_request/);
});

describe('exposure', () => {
  const call = (expose: string, name: string, method = 'get', version = '0.0.0', group = '') =>
    verdict(
      inspectorFor({ expose: [expose] }),
      request({ service: name, method, version, attachments: map({ group }) }),
    );

  test.each<Parameters<typeof call>>([
    [service, service, 'get', '1.0.0', 'eu'],
    [`eu/${service}:1.0.0#get,list`, service, 'list', '1.0.0', 'eu'],
    ['com.example.*', 'com.example.shop.Cart'],
    [`${service}#$echo`, service, '$echo'],
  ])('%s covers %s', (...args) => expect(call(...args)).toBe('ok'));

  test.each<Parameters<typeof call>>([
    [service, `${service}2`],
    [`${service}#get`, service, 'getAll'],
    [`${service}:1.0.0`, service],
    [`eu/${service}`, service],
    [service, service, 'get', '0.0.0', 'eu/com.example.Vault:'],
    ['com.example.*', 'com.examples.Shop'],
    ['*', service, '$echo'],
    ['*', 'org.apache.dubbo.metadata.MetadataService'],
  ])('%s does not cover %s (%#)', (...args) => expect(call(...args)).toMatch(/^forbidden: .*see --expose/));

  test.each([
    ['*', ''],
    ['1.0.0,2.0.0', ''],
    ['0.0.0', '*'],
    ['0.0.0', 'eu,us'],
  ])('a version of %s in the group "%s" is refused as several', (version, group) =>
    expect(call(service, service, 'get', version, group)).toMatch(/^forbidden: a call names one version and one group/),
  );

  test('nothing covers a generic call, so its refusal names no flag', () =>
    expect(call('*', service, '$invokeAsync')).toMatch(/^forbidden: a bridge never forwards \$invoke/));

  test.each([
    [service, service, 'com.example.dto.Query', true],
    [service, service, 'com.other.Query', false],
    [service, service, 'java.lang.ProcessBuilder', false],
    ['com.*', 'com.sun.Anything', 'com.sun.Query', false],
    ['org.apache.dubbo.*', 'org.apache.dubbo.Anything', 'org.apache.dubbo.common.URL', false],
  ])('with %s exposed, %s taking a %s: %s', (expose, name, className, isAllowed) => {
    const frame = request({ service: name, method: 'get', descriptor: OBJECT, args: [object(className)] });
    expect(verdict(inspectorFor({ expose: [expose] }), frame)).toMatch(isAllowed ? /^ok/ : /--allow-class/);
  });

  test('the group of one request does not carry over to the next', () => {
    const inspect = inspectorFor({ expose: [`eu/${service}`] });
    const inGroup = (group: string) =>
      verdict(
        inspect,
        request({ service, method: 'get', descriptor: STRING, args: ['a'], attachments: map({ group }) }),
      );
    expect(['eu', 'us', 'eu', ''].map((group) => inGroup(group).slice(0, 9))).toEqual([
      'ok',
      'forbidden',
      'ok',
      'forbidden',
    ]);
  });
});
