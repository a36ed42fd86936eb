// node-zookeeper-client, used for one TCP connection and never for a second. Its own reconnection keeps half-read
// frames, loses callbacks, sends operations ahead of the login and never recovers from an expiry.
import type { Socket } from 'node:net';
import zookeeper, { type Client, type Exception, type Option } from 'node-zookeeper-client';
import { DubboError } from '../../../shared/errors.ts';
import { IdleWatch, type Timer } from '../../../shared/timers.ts';
import type { RegistryAddress, Server } from '../address.ts';

/** What lets another connection take a session over. */
export interface Ticket {
  readonly sessionId: Buffer;
  readonly sessionPassword: Buffer;
}

export interface ConnectionOptions {
  readonly server: Server;
  readonly login: RegistryAddress['login'];
  readonly sessionTimeout: number;
  readonly connectTimeout: number;
  readonly ticket: Ticket | undefined;
  onOpen(ticket: Ticket): void;
  /** A watch has fired. */
  onChange(path: string): void;
  onEnd(reason: string): void;
}

export type Operation<T> = (client: Client, done: (error: Error | Exception | null, result?: T) => void) => void;

/** The library's insides, for what its API has no way to do. */
interface Manager {
  socket: Socket;
  connectTimeoutHandler: Timer;
  watcherManager: object;
  connect(): void;
  findNextServer(use: (server: Server) => void): void;
  onSocketData(data: Buffer): void;
  queue(request: object): void;
}

export const EXPIRED = 'the session has expired';

const CLOSE_GRACE = 1000;
const OP_DELETE = 2;
const OP_REMOVE_WATCHES = 18;
const ANY_WATCH = 3;

export const ignore = (): void => {};

export class ZooKeeperConnection {
  isOpen = false;
  readonly #options: ConnectionOptions;
  readonly #client: Client;
  readonly #manager: Manager;
  readonly #pending = new Set<(error: Error) => void>();
  readonly #deadline: Timer;
  #idle: IdleWatch | undefined;
  #hasEnded = false;

  constructor(options: ConnectionOptions) {
    const { server, login, sessionTimeout, ticket } = options;
    this.#options = options;
    // It cannot parse an IPv6 address, so it gets its server below.
    const client = zookeeper.createClient('unused', { sessionTimeout, ...ticket } as Partial<Option>);
    const manager = (client as unknown as { connectionManager: Manager }).connectionManager;
    this.#client = client;
    this.#manager = manager;
    if (login) client.addAuthInfo('digest', Buffer.from(`${login.username}:${login.password}`));
    client.on('connected', () => this.#open());
    client.on('expired', () => this.#end(EXPIRED));
    client.on('authenticationFailed', () => this.#end('the login was refused'));

    // Its own table of watches cannot forget one.
    manager.watcherManager = {
      registerDataWatcher: ignore,
      registerChildWatcher: ignore,
      registerExistenceWatcher: ignore,
      isEmpty: () => true,
      emit: ({ path }: { path: string }) => options.onChange(path),
    };
    manager.findNextServer = (use) => use(server);
    client.connect();
    manager.connect = ignore;
    clearTimeout(manager.connectTimeoutHandler);
    manager.socket
      .unref()
      .removeAllListeners('data')
      .on('data', (data: Buffer) => this.#receive(data))
      .on('error', (error: NodeJS.ErrnoException) => this.#end(error.code ?? 'the connection failed'))
      .prependListener('close', () => this.#end('the connection was closed'));
    this.#deadline = setTimeout(() => this.#end('no answer came'), options.connectTimeout).unref();
  }

  /** It needs no deadline of its own: answers come in order, and silence ends the connection. */
  run<T>(operation: Operation<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      operation(this.#client, (error, result) => {
        this.#pending.delete(reject);
        if (error) reject(error);
        else resolve(result as T);
      });
      this.#pending.add(reject);
    });
  }

  /** The library lacks this operation of ZooKeeper 3.5. An older server hangs up, which removes the watches too. */
  removeWatches(path: string): void {
    // The library reads the answer by this type, and that to a deletion is just as empty.
    const header = { type: OP_DELETE, xid: 0 };
    const name = Buffer.from(path);
    const toBuffer = (): Buffer =>
      Buffer.concat([ints(name.length + 16, header.xid, OP_REMOVE_WATCHES, name.length), name, ints(ANY_WATCH)]);
    this.#manager.queue({ header, toBuffer });
  }

  /** Ends the session too, if the server can be told. */
  async close(): Promise<void> {
    if (this.isOpen) {
      this.isOpen = false;
      this.#client.close();
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, CLOSE_GRACE);
        this.#manager.socket.on('close', () => resolve(clearTimeout(timer)));
      });
    }
    this.#end('the client is closed');
  }

  #open(): void {
    const client = this.#client;
    clearTimeout(this.#deadline);
    this.isOpen = true;
    // Three intervals of silence end the connection, which leaves time to take the session to another server.
    this.#idle = new IdleWatch(
      Math.min(Math.max(client.getSessionTimeout() / 5, 500), 3000),
      () => client.exists('/', ignore),
      () => this.#end('it has fallen silent'),
    );
    this.#options.onOpen({ sessionId: client.getSessionId(), sessionPassword: client.getSessionPassword() });
  }

  #receive(data: Buffer): void {
    this.#idle?.heard();
    try {
      this.#manager.onSocketData(data);
    } catch {
      this.#end("its answer is not ZooKeeper's");
    }
  }

  #end(reason: string): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.isOpen = false;
    clearTimeout(this.#deadline);
    this.#idle?.stop();
    this.#manager.socket.destroy();
    for (const reject of this.#pending) reject(unreachable(reason));
    this.#options.onEnd(reason);
  }
}

export const unreachable = (reason: string): DubboError =>
  new DubboError('unavailable', `ZooKeeper cannot be reached: ${reason}`);

function ints(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [i, value] of values.entries()) bytes.writeInt32BE(value, 4 * i);
  return bytes;
}
