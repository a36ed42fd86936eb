import { expect, test } from 'vitest';
import { defineService, j } from '../../client/index.ts';
import { advertisedAddress, serviceUrl } from './advertise.ts';
import { providerSchema } from './options.ts';

const machineWith =
  (...addresses: string[]) =>
  () =>
    ({
      lo: [{ address: '127.0.0.1', family: 'IPv4', internal: true }],
      eth: [
        { address: 'fe80::1', family: 'IPv6', internal: false },
        ...addresses.map((address) => ({ address, family: 'IPv4', internal: false })),
      ],
    }) as never;

test.each([
  ['192.0.2.9', undefined, '192.0.2.9', 20880],
  ['0.0.0.0', undefined, '192.0.2.1', 20880],
  ['::', undefined, '192.0.2.1', 20880],
  ['127.0.0.1', undefined, '2130706433', 20880],
  ['0.0.0.0', 'localhost', '2130706433', 20880],
  ['0.0.0.0', 'shop.example', 'shop.example', 20880],
  ['0.0.0.0', 'shop.example:30880', 'shop.example', 30880],
  ['::', '[2001:db8::1]', '2001:db8::1', 20880],
  ['::', '[2001:db8::1]:30880', '2001:db8::1', 30880],
])('bound to %s with advertise %s, it registers %s and %i', (address, advertise, host, port) => {
  expect(advertisedAddress(advertise, { address, port: 20880 }, machineWith('192.0.2.1'))).toEqual({ host, port });
});

test('bound to every interface, it does not guess among several addresses', () => {
  expect(() => advertisedAddress(undefined, { address: '::', port: 1 }, machineWith('192.0.2.1', '192.0.2.2'))).toThrow(
    'set advertise to the host that consumers dial; this machine has 192.0.2.1, 192.0.2.2',
  );
});

const Orders = defineService('eu/com.example.Orders:1.0.0', {
  get: j.method([j.long], j.string),
  getByName: j.method([j.string], j.string, { name: 'get' }),
  watch: j.method([j.long, j.callback('com.example.Listener', {})], j.void),
});
const address = { host: '192.0.2.1', port: 20880 };

test("a service's URL has what a consumer needs to call it", () => {
  const settings = providerSchema.parse({ application: 'shop', token: 'a=b', parameters: { weight: 5 } });
  expect(serviceUrl(Orders, address, settings).replace(/timestamp=\d{13}/, 'timestamp=0')).toBe(
    'dubbo://192.0.2.1:20880/com.example.Orders?application=shop&dubbo=2.0.2&group=eu&interface=com.example.Orders' +
      '&methods=get,watch&payload=8388608&prefer.serialization=hessian2&serialization=hessian2' +
      '&side=provider&timestamp=0&token=a=b&version=1.0.0' +
      '&watch.1.callback=true&weight=5',
  );
});

test('a value that would split the URL is refused by its name', () => {
  expect(() => serviceUrl(Orders, address, providerSchema.parse({ token: 'a&b' }))).toThrow(/: "token" has & or ;$/);
});

test('parameters cannot replace what the provider says itself', () => {
  const settings = providerSchema.parse({ parameters: { serialization: 'fastjson2' } });
  expect(() => serviceUrl(Orders, address, settings)).toThrow('parameters.serialization is set by the provider');
});
