// Seeded values of the test bed's classes. Most fit their place, and the rest miss it narrowly.
import type { Tree } from '../../../shared/hessian/tree.ts';
import * as j from '../../../shared/j.ts';
import { defineService } from '../../../shared/service.ts';
import { arrayWireName } from '../../../shared/types/arrays.ts';
import { type AnyType, type JavaType, shapeOf } from '../../../shared/types/java-type.ts';
import { collectionClasses } from '../inspect/walk/collection-classes.ts';
import { int, list, map, object } from './requests.ts';

const Status = j.enum('com.example.Status', ['NEW', 'PAID', 'SHIPPED']);
const User = j.object('com.example.User', { id: j.long, name: j.string, tags: j.list(j.string) });
const Node: JavaType<unknown, never> = j.object('com.example.Node', { name: j.string, next: j.lazy(() => Node) });
const Item = j.object('com.example.Order$Item', { sku: j.string, quantity: j.int, price: j.bigDecimal });
const Order = j.object('com.example.Order', { id: j.long, buyer: User, status: Status, items: j.list(Item) });
const Dates = j.object('com.example.Dates', { date: j.date, sqlTimestamp: j.sqlTimestamp, calendar: j.calendar });
const Containers = j.object('com.example.Containers', {
  intArray: j.array(j.int),
  stringArray: j.array(j.string),
  userArray: j.array(User),
  longList: j.list(j.long),
  userList: j.list(User),
  nestedList: j.list(j.list(j.long)),
  stringSet: j.set(j.string),
  longSet: j.set(j.long),
  longsByString: j.map(j.string, j.long),
  usersByLong: j.map(j.long, User),
});

export const Judge = defineService('com.example.Judge', {
  pair: j.method([j.any, j.any], j.string),
  containers: j.method([Containers], j.string),
  order: j.method([Order], j.string),
  node: j.method([Node], j.string),
  dates: j.method([Dates], j.string),
});

const DayOfWeek = j.enum('java.time.DayOfWeek', ['MONDAY']);
const scalars = [j.string, j.int, j.long, j.double, j.boolean, j.date, j.bytes];
const types: AnyType[] = [
  ...scalars,
  ...scalars.flatMap((type) => [j.list(type), j.map(type, j.any)]),
  ...[Status, DayOfWeek, User, Node, Order, Dates, Containers, Containers, Containers],
  ...[j.bigDecimal, j.bigInteger, j.uuid, j.sqlTimestamp, j.localDate, j.list(j.any), j.array(j.any), j.array(User)],
];
const typeNames = [
  ...collectionClasses.keys(),
  '[int',
  '[string',
  '[object',
  '[byte',
  '[char',
  'com.example.User',
  'java.lang.Object',
  'java.lang.Iterable',
];

/** Mulberry32: whole numbers below `bound`. */
export function seeded(seed: number): (bound: number) => number {
  return (bound) => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % bound;
  };
}

export function randomValue(below: (bound: number) => number): Tree {
  const pick = <T>(items: readonly T[]): T => items[below(items.length)]!;
  const several = <T>(make: () => T): T[] => Array.from({ length: below(4) }, make);
  const earlier: Tree[] = [];

  function value(type: AnyType, depth: number): Tree {
    const roll = below(24);
    if (roll === 0 || depth > 4) return null;
    if (roll < 3 && earlier.length) return pick(earlier);
    const made = exact(roll === 3 ? pick(types) : type, depth + 1);
    if (typeof made === 'object' && made && 'members' in made) earlier.push(made);
    return made;
  }

  function instance(className: string, fields: Readonly<Record<string, AnyType>>, depth: number, odds: number): Tree {
    const sent = Object.entries(fields).filter(() => below(odds) > 0);
    const values = Object.fromEntries(sent.map(([name, type]) => [name, value(type, depth)]));
    return below(8) ? object(className, values) : map(values, pick(['', className]));
  }

  function exact(type: AnyType, depth: number): Tree {
    const shape = shapeOf(type);
    switch (shape.kind) {
      case 'any':
        return exact(pick(types), depth);
      case 'object':
        return instance(shape.className, shape.fields, depth, 2);
      case 'value':
        return instance(shape.wireClass, shape.fields, depth, 20);
      case 'enum':
        return object(shape.className, { name: pick([...shape.constants, ...shape.constants, 'OTHER']) });
      case 'list':
      case 'set':
      case 'array': {
        const usual = shape.kind === 'array' ? arrayWireName(type.javaName()) : '';
        const members = several(() => value(shape.element, depth));
        return list(members, below(2) ? usual : pick(typeNames));
      }
      case 'map': {
        const members = several(() => [value(shape.key, depth), value(shape.value, depth)]).flat();
        return { kind: 'map', typeName: below(2) ? '' : pick(typeNames), members };
      }
      case 'string':
        return pick(['', 'path', '1.50', '123e4567-e89b-12d3-a456-426614174000']);
      case 'long':
        return pick([1n, 2n ** 40n, int(2)]);
      case 'double':
        return { kind: 'double', value: 1.5 };
      case 'boolean':
        return true;
      case 'date':
        return { kind: 'date', encoded: Uint8Array.of(0x4b, 0, 0, 0, 1) };
      case 'bytes':
        return Uint8Array.of(0x48, 0x5a);
      default:
        return int(pick([1, 2, 12, 40]));
    }
  }

  return exact(j.any, 0);
}

const CODES = Buffer.from('CHMNOQRUVWXZ`apqxy\x90\x91\xff\x00', 'latin1');

/** Up to three changes at or after `from`: a byte replaced or removed, or a run of bytes repeated. */
export function mutate(bytes: Uint8Array, below: (bound: number) => number, from = 0): Uint8Array {
  const result = [...bytes];
  const place = (): number => from + below(Math.max(result.length - from, 1));
  for (let left = below(4); left > 0; left--) {
    const start = place();
    const edits = [[below(256)], [CODES[below(CODES.length)]!], [], result.slice(start, start + below(12))];
    result.splice(place(), below(3) ? 1 : 0, ...edits[below(4)]!);
  }
  return Uint8Array.from(result);
}
