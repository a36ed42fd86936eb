// The little HTTP that a bridge serves beside its WebSockets.

import { createServer, type IncomingMessage, type RequestListener, type Server, type ServerResponse } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { SecureContextOptions } from 'node:tls';
import { DubboError, messageOf } from '../../shared/errors.ts';
import { SOCKET_PATH } from '../../shared/wire/socket-protocol.ts';
import { hasLoopbackHost, isLoopback } from '../support/ip-addresses.ts';
import { readKeyPair } from '../support/key-pair.ts';
import type { Metrics } from './metrics.ts';
import type { ListenOptions } from './options.ts';

export interface Health {
  /** It takes sockets, and has a provider connected or a list of them from its registry. */
  readonly ready: boolean;
  /** `stale` while the registry is out of reach and its last list serves. */
  readonly providers: 'connecting' | 'current' | 'stale';
  readonly sockets: number;
  /** Calls that wait for a reply. */
  readonly calls: number;
  /** Requests that providers have not answered, timed-out ones included. */
  readonly unanswered: number;
}

const NEEDS_UPGRADE = 'this is a WebSocket address; a proxy must pass on the Upgrade and Connection headers\n';

export const pathOf = ({ url = '' }: IncomingMessage): string => url.split('?', 1)[0]!;

function respond(response: ServerResponse, status: number, type: string, body: string): void {
  response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(body);
}

/** These are public, so they give no address and no count. */
export const healthRoutes =
  (getHealth: () => Health): RequestListener =>
  (request, response) => {
    const path = pathOf(request);
    if (path === SOCKET_PATH) return respond(response, 426, 'text/plain', NEEDS_UPGRADE);
    if (path !== '/healthz' && path !== '/readyz') return respond(response, 404, 'text/plain', 'not found\n');
    const { ready, providers } = getHealth();
    respond(
      response,
      ready || path === '/healthz' ? 200 : 503,
      'application/json',
      `${JSON.stringify({ ready, providers })}\n`,
    );
  };

export const metricsRoute =
  ({ registry }: Metrics, host: string, otherwise: RequestListener): RequestListener =>
  (request, response) => {
    if (pathOf(request) !== '/metrics') return otherwise(request, response);
    if (isLoopback(host) && !hasLoopbackHost(request))
      return respond(response, 403, 'text/plain', 'ask for localhost\n');
    registry.metrics().then(
      (text) => respond(response, 200, registry.contentType, text),
      () => respond(response, 500, 'text/plain', 'the metrics could not be collected\n'),
    );
  };

export const createHttpServer = (tls: ListenOptions['tls'], listener: RequestListener): Server =>
  tls ? createSecureServer(readTls(tls), listener) : createServer(listener);

export function readTls({ certFile, keyFile }: NonNullable<ListenOptions['tls']>): SecureContextOptions {
  try {
    return readKeyPair(certFile, keyFile);
  } catch (cause) {
    throw new DubboError('invalid_argument', `tls: ${messageOf(cause)}`, { cause });
  }
}
