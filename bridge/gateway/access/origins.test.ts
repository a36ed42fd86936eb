import { describe, expect, test } from 'vitest';
import { createBridge } from '../../index.ts';
import { greet, startBridge } from '../testing/bridge.ts';
import { PlainClient } from '../testing/plain-client.ts';
import { networkOf } from './client-address.ts';

const statusOf = (url: string, headers: Record<string, string>) =>
  PlainClient.connect(url, { headers }).then(
    () => 101,
    (error) => Number(/\d+$/.exec(error.message)),
  );

describe('origins', () => {
  test('by default, only pages on loopback and programs connect', async () => {
    const { url, log } = await startBridge();
    expect(await statusOf(url, {})).toBe(101);
    for (const origin of ['http://localhost:5173', 'http://127.0.0.1', 'https://[::1]:8443', 'http://app.localhost'])
      expect(await statusOf(url, { origin }), origin).toBe(101);
    for (const origin of ['https://a.example', 'null', '', 'http://localhost.a.example', 'http://127.0.0.1.a.example'])
      expect(await statusOf(url, { origin }), origin).toBe(403);
    expect(log.join()).toContain('https://a.example');
  });

  test('a page that has rebound its name to loopback is refused, though Origin and Host agree', async () => {
    const { url } = await startBridge();
    const host = `rebound.example:${new URL(url).port}`;
    expect(await statusOf(url, { host, origin: `http://${host}` })).toBe(403);
    expect(await statusOf(url, { host, origin: 'http://localhost' })).toBe(403);
  });

  test('a list replaces the default, and matches scheme, host and port', async () => {
    const { url } = await startBridge({ origins: ['https://Shop.example:443/', 'https://*.team.example'] });
    for (const origin of ['https://shop.example', 'https://a.team.example', 'https://a.b.team.example'])
      expect(await statusOf(url, { origin }), origin).toBe(101);
    for (const origin of [
      'http://shop.example',
      'https://shop.example:8443',
      'https://shop.example.a.example',
      'https://team.example',
      'https://myteam.example',
      'http://localhost',
    ])
      expect(await statusOf(url, { origin }), origin).toBe(403);
  });

  test.each(['shop.example', 'https://shop.example/cart', 'https://shop.*'])('%s is no origin', async (origin) => {
    await expect(startBridge({ origins: [origin] })).rejects.toThrow('is not like https://shop.example');
  });
});

describe('addresses', () => {
  async function addressSeen(trustProxies: string[], forwarded: string) {
    let seen = '';
    const authorize = (_: unknown, { address }: { address: string }) => Boolean((seen = address));
    const { url } = await startBridge({ trustProxies, authorize, allowAnonymous: true });
    const client = await PlainClient.connect(url, { headers: { 'x-forwarded-for': forwarded } });
    await client.call(greet('Ann'));
    return seen;
  }

  test.each([
    [[], '203.0.113.7', '127.0.0.1'],
    [['192.0.2.0/24'], '203.0.113.7', '127.0.0.1'],
    [['127.0.0.1'], '203.0.113.7', '203.0.113.7'],
    [['127.0.0.1'], '198.51.100.1, 203.0.113.7', '203.0.113.7'],
    [['127.0.0.1', '192.0.2.0/24'], '198.51.100.1, 2001:db8::7, 192.0.2.9', '2001:db8::7'],
    [['127.0.0.1'], '203.0.113.7:51234', '203.0.113.7'],
    [['127.0.0.1'], '[2001:DB8:0::7]:51234', '2001:db8::7'],
    [['127.0.0.1'], '[2001:db8::7]', '2001:db8::7'],
    [['127.0.0.1'], '::ffff:cb00:7107', '203.0.113.7'],
    [['127.0.0.1', '192.0.2.0/24'], '203.0.113.7:1, 192.0.2.9:2', '203.0.113.7'],
    [['127.0.0.1'], '127.0.0.1, nonsense', 'unknown'],
    [['127.0.0.1'], 'localhost', 'unknown'],
    [['127.0.0.1'], '', 'unknown'],
  ])('trusting %j, X-Forwarded-For: %s means %s', async (proxies, forwarded, address) => {
    expect(await addressSeen(proxies, forwarded)).toBe(address);
  });

  test('the addresses of one IPv6 subscriber count as one', () => {
    const networks = ['2001:db8:0:1::7', '2001:db8:0:1:a:b:c:d', '2001:db8::1', '203.0.113.7'].map(networkOf);
    expect(networks).toEqual(['2001:db8:0:1::/64', '2001:db8:0:1::/64', '2001:db8:0:0::/64', '203.0.113.7']);
  });

  test('a bridge with no authentication does not listen beyond loopback', async () => {
    const bridge = createBridge({ providers: ['dubbo://127.0.0.1:1'] });
    for (const host of ['0.0.0.0', '::'])
      await expect(bridge.listen({ host, port: 0 })).rejects.toThrow(/needs authentication .* --allow-anonymous/);
    await bridge.close();
  });

  test('nor does it serve those whom a proxy brings from there', async () => {
    const { url } = await startBridge({ trustProxies: ['127.0.0.1'] });
    for (const forwarded of ['203.0.113.7', '203.0.113.7:51234', '[2001:db8::7]:1', 'unknown', '127.0.0.1,'])
      expect(await statusOf(url, { 'x-forwarded-for': forwarded })).toBe(403);
  });
});
