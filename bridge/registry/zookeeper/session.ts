import { randomInt } from 'node:crypto';
import zookeeper, { type Stat } from 'node-zookeeper-client';
import { DubboError } from '../../../shared/errors.ts';
import { backOff, type Timer } from '../../../shared/timers.ts';
import { durationOf, type RegistryAddress, timeoutOf } from '../address.ts';
import type { RegistryEvents } from '../registry.ts';
import { EXPIRED, ignore, type Operation, type Ticket, unreachable, ZooKeeperConnection } from './connection.ts';

const { ACL, CreateMode, Exception } = zookeeper;

const codeOf = (error: unknown): unknown => (error as { code?: unknown }).code;

/** One session at a time, taken from connection to connection while it lives, and replaced when it has expired. */
export class ZooKeeperSession {
  readonly #address: RegistryAddress;
  readonly #events: RegistryEvents;
  readonly #timeouts: { sessionTimeout: number; connectTimeout: number };
  /** The watches that the server holds for this connection. Each fires once. */
  readonly #watches = new Map<string, Set<() => void>>();
  #connection: ZooKeeperConnection | undefined;
  #ticket: Ticket | undefined;
  #turn: number;
  #failures = 0;
  #retry: Timer | undefined;
  #isClosed = false;

  constructor(address: RegistryAddress, events: RegistryEvents) {
    const sessionTimeout = durationOf(address, 'session', 60_000);
    this.#address = address;
    this.#events = events;
    this.#timeouts = { sessionTimeout, connectTimeout: timeoutOf(address) };
    this.#turn = randomInt(address.servers.length);
  }

  connect(): void {
    const { servers, login } = this.#address;
    let openedAt: number | undefined;
    this.#connection = new ZooKeeperConnection({
      ...this.#timeouts,
      server: servers[this.#turn % servers.length]!,
      login,
      ticket: this.#ticket,
      onOpen: (ticket) => {
        openedAt = performance.now();
        this.#ticket = ticket;
        this.#events.connected();
      },
      onChange: (path) => {
        const watchers = this.#watches.get(path) ?? [];
        this.#watches.delete(path);
        for (const changed of watchers) changed();
      },
      onEnd: (reason) => this.#reconnect(reason, openedAt),
    });
  }

  /** None if the node is missing. */
  async children(path: string, changed?: () => void): Promise<string[]> {
    const names = await this.#read<string[]>(path, changed, (client, done) =>
      changed ? client.getChildren(path, ignore, done) : client.getChildren(path, done),
    );
    return names?.sort() ?? [];
  }

  async data(path: string, changed?: () => void): Promise<string | undefined> {
    const data = await this.#read<Buffer>(path, changed, (client, done) =>
      changed ? client.getData(path, ignore, done) : client.getData(path, done),
    );
    return data?.toString() || undefined;
  }

  unwatch(path: string, changed: () => void): void {
    const watchers = this.#watches.get(path);
    if (!watchers?.delete(changed) || watchers.size) return;
    this.#watches.delete(path);
    if (this.#connection?.isOpen) this.#connection.removeWatches(path);
  }

  /** A node of that name from an earlier session would vanish with it, so it is replaced. */
  async createEphemeral(path: string): Promise<void> {
    while (!(await this.#create(path, CreateMode.EPHEMERAL))) {
      const stat = await this.#run<Stat | null>((client, done) => client.exists(path, done));
      if (stat && this.#ticket?.sessionId.equals(stat.ephemeralOwner as Buffer)) return;
      await this.#run((client, done) => client.remove(path, done)).catch((error) => {
        if (codeOf(error) !== Exception.NO_NODE) throw error;
      });
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#retry);
    await this.#connection?.close();
  }

  #reconnect(reason: string, openedAt: number | undefined): void {
    this.#watches.clear();
    if (this.#isClosed) return;
    if (reason === EXPIRED && this.#ticket) {
      this.#ticket = undefined;
      return this.connect();
    }
    // A server that lets us in and hangs up at once is not hurried either.
    if (openedAt !== undefined && performance.now() - openedAt > 1000) this.#failures = 0;
    this.#turn++;
    const rounds = ++this.#failures / this.#address.servers.length;
    const hasTriedAll = Number.isInteger(rounds);
    this.#retry = setTimeout(() => this.connect(), hasTriedAll ? backOff(Math.min(rounds, 5)) : 0).unref();
    if (hasTriedAll || openedAt !== undefined) this.#events.lost(unreachable(reason));
  }

  async #read<T>(path: string, changed: (() => void) | undefined, operation: Operation<T>): Promise<T | undefined> {
    if (changed && this.#connection?.isOpen)
      this.#watches.set(path, (this.#watches.get(path) ?? new Set()).add(changed));
    try {
      return await this.#run(operation);
    } catch (error) {
      if (codeOf(error) !== Exception.NO_NODE) throw error;
    }
    // Reading a missing node sets no watch. Asking whether it exists does.
    if (!changed || !this.#watches.get(path)?.has(changed)) return undefined;
    const hasAppeared = await this.#run((client, done) => client.exists(path, ignore, done));
    if (hasAppeared) changed();
    return undefined;
  }

  /** False if it exists already. */
  async #create(path: string, mode: number): Promise<boolean> {
    // As in Dubbo 3, what is written with a login can be read only with it: a provider's URL holds its token.
    const { CREATOR_ALL_ACL, OPEN_ACL_UNSAFE } = ACL as unknown as Record<string, zookeeper.ACL[]>;
    const acl = this.#address.login ? CREATOR_ALL_ACL! : OPEN_ACL_UNSAFE!;
    try {
      await this.#run((client, done) => client.create(path, acl, mode, done));
      return true;
    } catch (error) {
      if (codeOf(error) === Exception.NODE_EXISTS) return false;
      if (codeOf(error) !== Exception.NO_NODE) throw error;
      await this.#create(path.slice(0, path.lastIndexOf('/')), CreateMode.PERSISTENT);
      return this.#create(path, mode);
    }
  }

  async #run<T>(operation: Operation<T>): Promise<T> {
    if (!this.#connection?.isOpen) throw unreachable('there is no connection');
    try {
      return await this.#connection.run(operation);
    } catch (error) {
      if (codeOf(error) !== Exception.NO_AUTH) throw error;
      const cure = this.#address.login ? 'check the user and password' : 'it needs user:password@';
      throw new DubboError('forbidden', `ZooKeeper refuses access: ${cure} in the registry's address`);
    }
  }
}
