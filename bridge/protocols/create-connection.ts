import type { Connection, ConnectionOptions } from './connection.ts';
import { DubboConnection } from './dubbo/connection.ts';
import { TripleConnection } from './triple/connection.ts';

/** The one place where the router meets a protocol. */
export const createConnection = (options: ConnectionOptions): Connection =>
  options.protocol === 'tri' ? new TripleConnection(options) : new DubboConnection(options);
