import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

/** The address of a slow link to a bridge: 2,000 bytes every 10 ms each way, behind a buffer that takes everything. */
export async function throttle(url: string): Promise<string> {
  const server = createServer((client) => {
    const bridge = connect(Number(new URL(url).port), '127.0.0.1');
    carry(client, bridge);
    carry(bridge, client);
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `ws://127.0.0.1:${(server.address() as AddressInfo).port}/dubbo`;
}

function carry(from: Socket, to: Socket): void {
  let passing = Promise.resolve();
  from.on('error', () => {}).on('close', () => to.destroy());
  from.on('data', (chunk: Buffer) => {
    passing = passing.then(async () => {
      for (let start = 0; start < chunk.length && !to.destroyed; start += 2000, await delay(10))
        to.write(chunk.subarray(start, start + 2000));
    });
  });
  onTestFinished(() => void from.destroy());
}
