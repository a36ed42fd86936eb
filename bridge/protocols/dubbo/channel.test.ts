import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { buildFrame, HEADER_LENGTH, STATUS_OK } from '../../../shared/wire/frame.ts';
import { Channel } from './channel.ts';

const limits = { payload: 1 << 22, heartbeat: 600_000 };

/** Around each size at which reading or writing changes its way, with small frames between. */
const frames = [1 << 14, 1 << 16, 1 << 17, 1 << 21]
  .flatMap((size) => [size - 1, 17, size, size + 1, 16, 1000])
  .map((size, idLow) =>
    buildFrame(0, STATUS_OK, { idHigh: 0, idLow }, (writer) => writer.raw(randomBytes(size - HEADER_LENGTH))),
  );

test('frames of every size arrive whole and in order, and stay as they are while more is read', async () => {
  const server = createServer((socket) => {
    const sender = new Channel(socket, limits, { frame() {}, closed() {} });
    for (const frame of frames) sender.write(frame);
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const received: Uint8Array[] = [];
  const address = { host: '127.0.0.1', port: (server.address() as AddressInfo).port };
  const receiver = new Channel((onread) => connect({ ...address, onread }), limits, {
    frame: ({ bytes }) => received.push(bytes),
    closed() {},
  });
  onTestFinished(() => receiver.destroy(new Error('the test is over')));
  await expect.poll(() => received.length).toBe(frames.length);
  expect(received.map((bytes, i) => Buffer.compare(bytes, frames[i]))).toEqual(frames.map(() => 0));
});
