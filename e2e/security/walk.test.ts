// The strict walk promises that Java reads an accepted request to its end. Only Java can say whether it does.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { PlainClient } from '../../bridge/gateway/testing/plain-client.ts';
import { Judge, randomValue, seeded } from '../../bridge/gateway/testing/random-values.ts';
import { OBJECT, request } from '../../bridge/gateway/testing/requests.ts';
import { type Bridge, createBridge } from '../../bridge/index.ts';
import { toHex } from '../../shared/testing/vectors.ts';
import { type JavaProvider, startJava } from '../support/java.ts';
import { describeWith } from '../support/needs.ts';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 2000);
const AT_ONCE = 50;

describeWith('java').each(['2.6.12', '3.3.7'] as const)('Dubbo %s', (version) => {
  let java: JavaProvider;
  let bridge: Bridge;
  let url: string;
  beforeAll(async () => {
    java = await startJava(version);
    bridge = createBridge({ providers: [java.url], expose: [Judge], timeout: 15_000 });
    ({ url } = await bridge.listen({ port: 0 }));
  });
  afterAll(async () => {
    await bridge.close();
    await java.stop();
  });

  test('keeps its place in every random value that the walk accepts', async () => {
    const client = await PlainClient.connect(url);
    const below = seeded(Number(process.env.FUZZ_SEED ?? 1));
    const misread: string[] = [];
    let accepted = 0;

    async function round() {
      const value = randomValue(below);
      const call = { service: Judge.name, method: 'pair', descriptor: OBJECT + OBJECT, args: [value, 'the end'] };
      const answer = String(await client.call(call).catch((error) => `${error.code}: ${error.message}`));
      if (/^(bad_request|forbidden): (?!the provider)/.test(answer)) return;
      accepted++;
      // Dubbo 2 passes null for an argument that it could not read.
      if (answer.startsWith('null') || !answer.endsWith(', "the end"'))
        misread.push(`${answer.slice(0, 80)} from ${toHex(request(call))}`);
    }

    for (let done = 0; done < ROUNDS; done += AT_ONCE) await Promise.all(Array.from({ length: AT_ONCE }, round));
    expect(misread.sort((a, b) => a.length - b.length).slice(0, 10)).toEqual([]);
    expect(accepted).toBeGreaterThan(ROUNDS / 4);
    expect(accepted).toBeLessThan(ROUNDS * 0.9);
  });
});
