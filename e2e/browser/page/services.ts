import { defineService, j } from '../../../client/index.ts';

const User = j.object('com.example.User', { id: j.long, name: j.string, tags: j.list(j.string) });
const Item = j.object('com.example.Order$Item', { sku: j.string, quantity: j.int, price: j.bigDecimal });
const Order = j.object('com.example.Order', {
  id: j.long,
  buyer: User,
  status: j.enum('com.example.Status', ['NEW', 'PAID', 'SHIPPED']),
  placed: j.date,
  items: j.list(Item),
});
const JdkValues = j.object('com.example.JdkValues', {
  string: j.string,
  bytes: j.bytes,
  chars: j.array(j.char),
  bigDecimal: j.bigDecimal,
  bigInteger: j.bigInteger,
  uuid: j.uuid,
  locale: j.locale,
});

export const Greeter = defineService('com.example.Greeter', { greet: j.method([j.string], j.string) });

export const Judge = defineService('com.example.Judge', {
  order: j.method([Order], j.string),
  jdkValues: j.method([JdkValues], j.string),
});

export const Samples = defineService('com.example.Samples', {
  order: j.method([j.string], Order, { name: 'get' }),
  jdkValues: j.method([], JdkValues),
  describe: j.method([j.string], j.string),
  reserve: j.method([j.string, j.long], j.void),
});

export const Probe = defineService('com.example.Probe', {
  requestId: j.method([], j.long),
  remotePort: j.method([], j.int),
  run: j.method([j.string, j.int], j.string),
  runs: j.method([j.string], j.int),
  bytes: j.method([j.int], j.bytes),
});
