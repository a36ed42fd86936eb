import { randomInt } from 'node:crypto';
import { DubboError, toDubboError } from '../../../shared/errors.ts';
import { backOff, type Timer } from '../../../shared/timers.ts';
import { addressOf } from '../../support/ip-addresses.ts';
import { durationOf, type RegistryAddress, refuseAddress, timeoutOf } from '../address.ts';
import type { RegistryEvents } from '../registry.ts';
import type { Fact } from '../watchable-fact.ts';
import { type NacosClient, unreachable } from './client.ts';
import { GrpcClient } from './grpc-client.ts';
import { HttpServers } from './http-servers.ts';
import { Login } from './login.ts';
import { type AskV1, v1Api } from './v1-api.ts';
import { V1Client } from './v1-client.ts';

const OFFSET = 'nacos.server.grpc.port.offset';

/** A firewall may swallow what goes to the gRPC port, and the first call is waiting meanwhile. */
const FIRST_CONNECT_TIMEOUT = 1000;
/** How often a server that is polled is tried over gRPC again. */
const UPGRADE_INTERVAL = 30_000;
/** After a move, the old connection holds our registrations for this long, while the new one makes them again. */
const OVERLAP = 3000;

/** One client at a time: over gRPC where a server has that port, else over the v1 API. */
export class NacosSession {
  /** Empty for the public one. */
  readonly namespace: string;
  readonly askV1: AskV1;
  /** Of the latest client, since what was read through it serves on during an outage. */
  isPushed = true;
  readonly #address: RegistryAddress;
  readonly #groupName: string;
  readonly #events: RegistryEvents;
  readonly #http: HttpServers;
  readonly #login: Login;
  readonly #settings: { timeout: number; interval: number; offset: number };
  /** Also those that are opening, or have been replaced. */
  readonly #clients = new Set<NacosClient>();
  #current: NacosClient | undefined;
  #outage = unreachable('there is no connection');
  #turn: number;
  #failures = 0;
  #connectedAt = 0;
  #timer: Timer | undefined;
  #isConnecting = false;
  #isClosed = false;

  constructor(address: RegistryAddress, groupName: string, events: RegistryEvents) {
    const { namespace = '', [OFFSET]: offset = '1000', accessKey, secretKey } = address.parameters;
    if (!/^-?\d{1,5}$/.test(offset)) refuseAddress(`has a wrong ${OFFSET}: expected a number`);
    if (!accessKey !== !secretKey) refuseAddress('needs both accessKey and secretKey, or neither');
    this.namespace = namespace.replace(/^public$/, '');
    this.#address = address;
    this.#groupName = groupName;
    this.#events = events;
    this.#http = new HttpServers(address);
    this.#login = new Login(address, this.#http);
    this.askV1 = v1Api(this.#http, this.#login);
    this.#settings = { timeout: timeoutOf(address), interval: durationOf(address, 'poll', 2000), offset: +offset };
    this.#turn = randomInt(address.servers.length);
  }

  /** It throws unless connected. */
  get client(): NacosClient {
    if (!this.#current) throw this.#outage;
    return this.#current;
  }

  start(): void {
    void this.#connect();
  }

  fact<T>(key: string, load: (client: NacosClient, changed?: () => void) => Promise<T>): Fact<T> {
    return {
      key,
      load: async (changed) => load(this.client, changed),
      unwatch: (changed) => this.#current?.unwatch(changed),
    };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#current = undefined;
    this.#outage = unreachable('the client is closed');
    clearTimeout(this.#timer);
    await Promise.all(Array.from(this.#clients, (client) => this.#drop(client)));
    this.#http.close();
  }

  /** While there is a client, this looks for a better one, and finding none changes nothing. */
  async #connect(): Promise<void> {
    if (this.#isConnecting || this.#isClosed) return;
    this.#isConnecting = true;
    clearTimeout(this.#timer);
    const outcome = await this.#openGrpc()
      .catch((error) => (this.#current || error.code === 'forbidden' ? Promise.reject(error) : this.#openV1(error)))
      .catch((error) => toDubboError(error, 'unavailable'));
    this.#isConnecting = false;
    if (this.#isClosed) return;
    if (!(outcome instanceof DubboError)) this.#use(outcome);
    else if (!this.#current) this.#fail(outcome);
    if (this.#current && !this.#current.isPushed) this.#connectAfter(UPGRADE_INTERVAL);
  }

  async #openGrpc(): Promise<NacosClient> {
    const { servers, parameters } = this.#address;
    const { timeout, offset } = this.#settings;
    let failure = unreachable('it has no gRPC port');
    for (let left = servers.length; left > 0 && failure.code !== 'forbidden' && !this.#isClosed; left--) {
      const { host, port } = servers[this.#turn++ % servers.length]!;
      if (port + offset < 1 || port + offset > 65_535) continue;
      const client: NacosClient = new GrpcClient({
        server: { host, port: port + offset },
        timeout,
        connectTimeout: this.#failures || this.#current ? timeout : Math.min(timeout, FIRST_CONNECT_TIMEOUT),
        login: this.#login,
        parameters,
        namespace: this.namespace,
        groupName: this.#groupName,
        onLost: (error) => this.#onLost(client, error),
        onReset: (suggested) => client === this.#current && this.#move(suggested),
      });
      try {
        return await this.#open(client);
      } catch (error) {
        failure = toDubboError(error, 'unavailable');
      }
    }
    throw failure;
  }

  #openV1(grpcFailure: DubboError): Promise<NacosClient> {
    const client: NacosClient = new V1Client({
      ask: this.askV1,
      namespace: this.namespace,
      groupName: this.#groupName,
      interval: this.#settings.interval,
      badEntries: this.#events.badEntries,
      onLost: (error) => this.#onLost(client, error),
    });
    return this.#open(client).catch((error: DubboError) => {
      if (error.code !== 'not_found') throw error;
      const cure = `Nacos 3 needs its gRPC port, the address's plus ${this.#settings.offset}`;
      throw new DubboError('not_found', `${error.message}, nor gRPC (${grpcFailure.message}); ${cure}`);
    });
  }

  async #open(client: NacosClient): Promise<NacosClient> {
    this.#clients.add(client);
    try {
      if (this.#isClosed) throw this.#outage;
      await client.open();
      return client;
    } catch (error) {
      await this.#drop(client);
      throw error;
    }
  }

  #use(client: NacosClient): void {
    const before = this.#current;
    // Closing a v1 client withdraws its instances by name, which does not touch those of a gRPC connection.
    if (before) setTimeout(() => void this.#drop(before), OVERLAP).unref();
    this.#current = client;
    this.isPushed = client.isPushed;
    this.#connectedAt = performance.now();
    this.#events.connected();
  }

  /** Only among the servers of the address, so that the token never goes to a host that nobody configured. */
  #move(suggested: string): void {
    const index = this.#address.servers.findIndex((server) => addressOf(server) === suggested);
    if (index >= 0) this.#turn = index;
    void this.#connect();
  }

  #onLost(client: NacosClient, error: DubboError): void {
    if (client !== this.#current) return;
    this.#current = undefined;
    void this.#drop(client);
    // A server that lets us in and hangs up at once is not hurried.
    if (performance.now() - this.#connectedAt > 1000) this.#failures = 0;
    this.#fail(error);
  }

  #fail(error: DubboError): void {
    this.#outage = error;
    this.#connectAfter(backOff(Math.min(++this.#failures, 5)));
    this.#events.lost(error);
  }

  #connectAfter(delay: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#connect(), delay).unref();
  }

  async #drop(client: NacosClient): Promise<void> {
    if (this.#clients.delete(client)) await client.close();
  }
}
