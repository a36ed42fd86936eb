import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { HashRing, pointOf } from './hash-ring.ts';
import { startFakes, who } from './testing/fake-provider.ts';
import { connectDirectly, inTurn, times } from './testing/harness.ts';

/** A client of providers A, B, C…, one for each query. */
async function cluster(queries: string[], options = {}) {
  const fakes = await startFakes('ABCDE'.slice(0, queries.length));
  const client = connectDirectly(
    fakes.map(({ url }, i) => `${url}?${queries[i]}`),
    options,
  );
  const picks = async (count: number) => (await inTurn(count, (i) => who(client, `key ${i}`))).join('');
  return { fakes, client, picks };
}

const shares = (picks: string) => Array.from('ABC', (name) => picks.split(name).length - 1);

/** Makes `count` successive draws cover the range evenly, so that shares come out exact. */
function drawEvenly(count: number) {
  let drawn = 0;
  const random = vi.spyOn(Math, 'random').mockImplementation(() => ((drawn++ % count) + 0.5) / count);
  onTestFinished(() => random.mockRestore());
}

describe('random', () => {
  test.each([
    [
      ['', '', ''],
      [10, 10, 10],
    ],
    [
      ['weight=200', 'weight=0', ''],
      [20, 0, 10],
    ],
    [
      ['weight=0', 'weight=0', 'weight=0'],
      [10, 10, 10],
    ],
    [
      ['weight=1&who.weight=400', '', ''],
      [20, 5, 5],
    ],
  ])('follows the weights %j', async (queries, expected) => {
    const { picks } = await cluster(queries);
    drawEvenly(30);
    expect(shares(await picks(30))).toEqual(expected);
  });
});

describe('roundrobin', () => {
  test('is smooth', async () => {
    const { picks } = await cluster(['weight=5', 'weight=1', 'weight=1'], { loadbalance: 'roundrobin' });
    expect(await picks(14)).toBe('AABACAAAABACAA');
  });

  test('takes turns when no provider has weight, and can be set in an address', async () => {
    const { picks } = await cluster(times(3, () => 'weight=0&loadbalance=roundrobin'));
    expect(await picks(6)).toBe('ABCABC');
  });

  test.each([
    ['a tenth of its warm-up', 60_000, 10],
    ['half of it', 300_000, 50],
    ['all of it', 900_000, 100],
    ['no time', 0, 1],
    ['less than no time, by its clock', -60_000, 1],
  ])('gives a provider that has been up for %s its share', async (_, uptime, weight) => {
    const now = vi.spyOn(Date, 'now').mockReturnValue(1_800_000_000_000);
    onTestFinished(() => now.mockRestore());
    const { picks } = await cluster(['weight=10', `timestamp=${Date.now() - uptime}`], { loadbalance: 'roundrobin' });
    expect(shares(await picks(10 + weight))).toEqual([10, weight, 0]);
  });
});

test('leastactive avoids the providers that are busy', async () => {
  const { fakes, client, picks } = await cluster(['', '', ''], { loadbalance: 'leastactive' });
  for (const fake of fakes) fake.hold();
  const held = times(6, () => who(client));
  await expect.poll(() => fakes.map(({ received }) => received.length)).toEqual([2, 2, 2]);
  fakes[1]!.resume();
  await Promise.race(held);
  expect(await picks(5)).toBe('BBBBB');
  for (const fake of fakes) fake.resume();
  await Promise.all(held);
});

test('sticky stays with a provider until it goes, and then with the next', async () => {
  const { fakes, client, picks } = await cluster(['', '', ''], { sticky: true, loadbalance: 'roundrobin' });
  expect(await picks(5)).toBe('AAAAA');
  fakes[0]!.close();
  const next = await who(client, '', { idempotent: true });
  expect(next + (await picks(5))).toMatch(/^([BC])\1{5}$/);
});

describe('consistenthash', () => {
  test("has Java's points", () => {
    const { points } = new HashRing([{ address: '127.0.0.1:20880' }], 4);
    expect(points.map(({ point }) => point)).toEqual([640_252_868, 3_049_475_639, 3_716_746_652, 4_002_238_455]);
    expect(pointOf('42')).toBe(3_905_343_649);
  });

  test('among some members picks what a ring of those alone would', () => {
    const members = times(5, (i) => ({ address: `10.0.0.${i}:20880` }));
    const some = members.slice(1, 4);
    const picksOf = (ring: HashRing<{ address: string }>) => times(500, (i) => ring.find(`${i}`, some));
    expect(picksOf(new HashRing(members, 160))).toEqual(picksOf(new HashRing(some, 160)));
  });

  test('moves only the keys of a provider that goes', async () => {
    const { fakes, client, picks } = await cluster(['', '', ''], { loadbalance: 'consistenthash' });
    const before = await picks(60);
    expect(shares(before)).not.toContain(0);
    fakes[2]!.close();
    await who(client, `key ${before.indexOf('C')}`, { idempotent: true });
    expect(await picks(60)).toMatch(new RegExp(`^${before.replaceAll('C', '[AB]')}$`));
  });
});
