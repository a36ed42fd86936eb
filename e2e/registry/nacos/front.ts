import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { Nacos } from '../../support/nacos.ts';
import { LOOPBACK } from '../../support/ports.ts';
import { Relay } from '../../support/relay.ts';

/** Gives the path to ask Nacos for, or nothing for status 404. */
type Route = (path: string) => string | undefined;

/** What a proxy before Nacos makes it look like. */
export interface Front {
  /** `host:port` */
  readonly server: string;
  /** The path and the status of each HTTP request so far. */
  readonly requests: string[];
  readonly grpc: Relay;
  close(): void;
}

export const everything: Route = (path) => path;

/** Over HTTP, Nacos 3.2 gives a client its login alone, at a new path. */
export const likeNacos32: Route = (path) =>
  path === '/nacos/v3/auth/user/login' ? '/nacos/v1/auth/users/login' : undefined;

/** Nothing else in the network namespace is near these. */
let nextPort = 10_000;

export async function startFront(nacos: Nacos, route: Route, { hasGrpc = true } = {}): Promise<Front> {
  const port = nextPort++;
  const requests: string[] = [];
  const server = createServer((incoming, response) => {
    const { pathname, search } = new URL(incoming.url!, 'http://front');
    const path = route(pathname);
    response.on('finish', () => requests.push(`${pathname} ${response.statusCode}`));
    if (!path) return void response.writeHead(404).end();
    const { method, headers } = incoming;
    const onward = request({ host: LOOPBACK, port: nacos.port, path: path + search, method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode!, answer.headers)),
    );
    incoming.pipe(onward).on('error', () => response.destroy());
  });
  await once(server.listen(port, LOOPBACK), 'listening');
  const grpc = new Relay(port + 1000, nacos.port + 1000);
  if (hasGrpc) await grpc.restore();
  function close(): void {
    server.close().closeAllConnections();
    grpc.close();
  }
  return { server: `${LOOPBACK}:${port}`, requests, grpc, close };
}
