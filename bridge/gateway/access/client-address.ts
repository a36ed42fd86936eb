import type { IncomingMessage } from 'node:http';
import { isIP, isIPv6, SocketAddress } from 'node:net';

/** For a client that a trusted proxy does not name by an address. It is not loopback, whatever the proxy is. */
const UNKNOWN = 'unknown';

/** The client's address. Each trusted proxy vouches for the one before it, and nothing further left counts. */
export function clientAddress({ socket, headers }: IncomingMessage, isProxy: (address: string) => boolean): string {
  const header = headers['x-forwarded-for'];
  const forwarded = header === undefined ? [] : String(header).split(',');
  let address = plain(socket.remoteAddress ?? '');
  while (isProxy(address) && forwarded.length) address = addressIn(forwarded.pop()!.trim());
  return address;
}

/** `203.0.113.7`, `2001:db8::7` or `[2001:db8::7]`; the first and the last may have a port. */
function addressIn(entry: string): string {
  const [, bracketed, withPort] = /^\[(.*)\](?::\d{1,5})?$|^([\d.]+):\d{1,5}$/.exec(entry) ?? [];
  const address = bracketed ?? withPort ?? entry;
  return isIP(address) ? plain(address) : UNKNOWN;
}

/** One spelling for each address, since limits go by it. */
function plain(address: string): string {
  if (!isIPv6(address)) return address;
  return new SocketAddress({ address: address.replace(/%.*/, ''), family: 'ipv6' }).address.replace(
    /^::ffff:(?=\d+\.)/,
    '',
  );
}

/** What one subscriber has: an IPv4 address, or the first 64 bits of an IPv6 one. */
export function networkOf(address: string): string {
  if (!isIPv6(address)) return address;
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return `${groups.slice(0, 4).join(':')}::/64`;
}
