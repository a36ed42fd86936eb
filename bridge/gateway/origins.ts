import type { IncomingMessage } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { DubboError, show } from '../../shared/errors.ts';

const family = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** Addresses and ranges such as `10.0.0.0/8`. */
export function addressList(entries: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const entry of entries) {
    const [address = '', bits] = entry.split('/');
    try {
      if (bits === undefined) list.addAddress(address, family(address));
      else list.addSubnet(address, Number(bits || Number.NaN), family(address));
    } catch {
      throw new DubboError('invalid_argument', `${show(entry)} is not an IP address or a range such as 10.0.0.0/8`);
    }
  }
  return (address) => isIP(address) !== 0 && list.check(address, family(address));
}

const isLoopbackAddress = addressList(['127.0.0.0/8', '::1']);

/** By its spelling alone: any other name resolves to whatever its owner likes. */
export const isLoopback = (host: string): boolean =>
  host === 'localhost' || host.endsWith('.localhost') || isLoopbackAddress(host.replace(/^\[|\]$/g, ''));

const parseUrl = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);

/** Whether a request asked for this machine by a loopback name, which a page that has rebound its own does not. */
export const hasLoopbackHost = ({ headers }: IncomingMessage): boolean =>
  isLoopback(parseUrl(`http://${headers.host}`)?.hostname ?? '');

/**
 * Which pages may open a socket. `Origin` is never compared with `Host`, because under DNS rebinding the two agree.
 * A request with no `Origin` is not from a page, and could have sent any.
 */
export function originCheck(origins: readonly string[]): (request: IncomingMessage) => boolean {
  const patterns = origins.map(originPattern);
  return (request) => {
    const { origin } = request.headers;
    if (patterns.length) return origin === undefined || patterns.some((matches) => matches(origin));
    if (origin !== undefined && !isLoopback(parseUrl(origin)?.hostname ?? '')) return false;
    return origin === undefined || hasLoopbackHost(request) || !isLoopback(request.socket.localAddress ?? '');
  };
}

/** An origin, `https://*.example.com` for the hosts below one, or `*`. */
function originPattern(pattern: string): (origin: string) => boolean {
  if (pattern === '*') return () => true;
  const url = parseUrl(pattern.replace('://*.', '://'));
  if (!url?.host || url.host.includes('*') || !/^\/?$/.test(url.pathname + url.search)) {
    throw new DubboError('invalid_argument', `origins: ${show(pattern)} is not like https://shop.example`);
  }
  const scheme = `${url.protocol}//`;
  if (pattern.includes('://*.')) return (origin) => origin.startsWith(scheme) && origin.endsWith(`.${url.host}`);
  return (origin) => origin === scheme + url.host;
}

/** The client's address. Each trusted proxy vouches for the one before it, and nothing further left counts. */
export function clientAddress({ socket, headers }: IncomingMessage, isProxy: (address: string) => boolean): string {
  const forwarded = String(headers['x-forwarded-for'] ?? '')
    .split(',')
    .map((part) => part.trim());
  let address = socket.remoteAddress ?? '';
  while (isProxy(address) && isIP(forwarded.at(-1) ?? '')) address = forwarded.pop()!;
  return address.replace(/^::ffff:(?=\d+\.)/, '');
}
