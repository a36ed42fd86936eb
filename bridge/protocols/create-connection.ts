import type { Connection, ConnectionOptions } from './connection.ts';
import { DubboConnection } from './dubbo/connection.ts';

/** The one place where the router meets a protocol. */
export const createConnection = (options: ConnectionOptions): Connection => new DubboConnection(options);
