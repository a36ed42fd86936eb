import { expect, test } from 'vitest';
import { encodePayload, type Payload, readPayloads } from './grpc-payload.ts';

async function decode(chunks: Buffer[]): Promise<Payload[]> {
  const payloads: Payload[] = [];
  for await (const payload of readPayloads(chunks)) payloads.push(payload);
  return payloads;
}

test('a message has the bytes that Nacos takes', () => {
  expect(encodePayload({ type: 'ServerCheckRequest', json: '{}' }).toString('hex')).toBe(
    '000000001c12141a12536572766572436865636b526571756573741a0412027b7d',
  );
});

test.each([1, 7, 100_000])('messages are read from chunks of %i bytes', async (size) => {
  const payloads = [0, 127, 128, 20_000].map((length) => ({ type: '推送', json: 'x'.repeat(length) }));
  const bytes = Buffer.concat(payloads.map((payload) => encodePayload(payload, { key: 'value' })));
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    bytes.subarray(i * size, (i + 1) * size),
  );
  expect(await decode(chunks)).toEqual(payloads);
});

test.each([
  ['compressed', '0100000000'],
  ['too long', '00ffffffff'],
  ['with a field past its end', '0000000002127f'],
  ['with an endless length', '000000000312ffff'],
])('a message that is %s is refused', async (_, hex) => {
  await expect(decode([Buffer.from(hex, 'hex')])).rejects.toThrow("not Nacos's");
});
