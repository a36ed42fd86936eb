import type { AddressInfo, Server } from 'node:net';
import { DubboError } from '../../shared/errors.ts';
import { addressOf } from './ip-addresses.ts';

const reasons: Record<string, string> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'the port needs privileges',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'the host name is unknown',
};

/** Resolves with the port that was bound, or fails with one plain line. */
export function listenOn(server: Server, host: string, port: number): Promise<number> {
  return new Promise((resolve, reject) => {
    const fail = (cause: NodeJS.ErrnoException): void =>
      reject(
        new DubboError(
          'unavailable',
          `cannot listen on ${addressOf({ host, port })}: ${reasons[cause.code ?? ''] ?? cause.message}`,
          { cause },
        ),
      );
    server.once('error', fail);
    // Room for the clients of another bridge, which all arrive at once when it stops.
    server.listen({ host, port, backlog: 4096 }, () => {
      server.off('error', fail);
      resolve((server.address() as AddressInfo).port);
    });
  });
}
