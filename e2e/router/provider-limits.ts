// The limits that a provider sets on a service, which hold alike on both protocols.
import { expect } from 'vitest';
import { failureOf } from '../../bridge/router/testing/harness.ts';
import type { Client, DubboError } from '../../client/node.ts';
import { waitFor } from '../support/wait.ts';
import { Exclusive, Probe, Throttled } from './services.ts';

const NOT_RUN = { code: 'overloaded', mayHaveRun: false };

/** Gives the refusal. The call that is in its way keeps a thread of the provider's. */
export async function expectExecutesLimit(client: Client): Promise<DubboError> {
  const exclusive = client.service(Exclusive);
  const runs = (): Promise<number> => client.service(Probe).runs('executes');
  // Not both at once: Dubbo 2.5.3 checks the count and raises it in two steps.
  exclusive.run('executes', 30_000, { timeout: 30_000 }).catch(() => {});
  await waitFor(runs);
  const error = await failureOf(exclusive.run('executes', 0));
  expect(error).toMatchObject(NOT_RUN);
  expect(await runs()).toBe(1);
  return error;
}

export async function expectTpsLimit(client: Client): Promise<void> {
  let answered = 0;
  async function keepCalling(): Promise<void> {
    for (; answered < 5; answered++) await client.service(Throttled).run('tps', 0);
  }
  expect(await failureOf(keepCalling())).toMatchObject(NOT_RUN);
  expect(await client.service(Probe).runs('tps')).toBe(answered);
}
