import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';

/** The client's address. Each trusted proxy vouches for the one before it, and nothing further left counts. */
export function clientAddress({ socket, headers }: IncomingMessage, isProxy: (address: string) => boolean): string {
  const forwarded = String(headers['x-forwarded-for'] ?? '')
    .split(',')
    .map((part) => part.trim());
  let address = socket.remoteAddress ?? '';
  while (isProxy(address) && isIP(forwarded.at(-1) ?? '')) address = forwarded.pop()!;
  return address.replace(/^::ffff:(?=\d+\.)/, '');
}
