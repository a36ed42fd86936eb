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

export const Samples = defineService('com.example.Samples', { get: j.method([j.string], Order) });
export const Judge = defineService('com.example.Judge', { order: j.method([Order], j.string) });
