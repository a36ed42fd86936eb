import type { RemoteMethod } from '../../shared/calls/call.ts';
import { writeStream } from '../../shared/hessian/writer.ts';
import { NO_VERSION } from '../../shared/service.ts';
import { type Attachments, encodeHead, writeAttachments } from '../../shared/wire/request.ts';
import type { Connection } from './connection.ts';
import { addressOf, type Endpoint } from './directory.ts';
import type { Lease } from './pool.ts';
import { parameterOf, payloadAt, type Settings, settingOf } from './settings.ts';

export interface ReplicaOptions extends Settings {
  /** The consumer's name, as providers and routing rules see it. */
  readonly application: string;
}

/** How one method is called at one endpoint. It is worked out once, so that a call only copies bytes. */
export class MethodPlan {
  readonly head: Uint8Array;
  readonly timeout: number | undefined;
  readonly retries: number;
  readonly loadbalance: NonNullable<Settings['loadbalance']>;
  readonly sticky: boolean;
  readonly weight: number;
  readonly payload: number;
  readonly #routing: Attachments;
  #last: { attachments: Attachments | undefined; timeout: number; tail: Uint8Array } | undefined;

  constructor(endpoint: Endpoint, { name, descriptor }: RemoteMethod, options: ReplicaOptions) {
    const { path, service } = endpoint;
    const token = parameterOf(endpoint, name, 'token');
    const weight = Number(parameterOf(endpoint, name, 'weight') ?? 100);
    // The name in the head is checked against the interfaces that a provider exports; the path picks among them.
    this.head = encodeHead(service.name, service.version, name, descriptor);
    this.timeout = settingOf(endpoint, options, 'timeout', name);
    this.retries = settingOf(endpoint, options, 'retries', name) ?? 2;
    this.loadbalance = settingOf(endpoint, options, 'loadbalance', name) ?? 'random';
    this.sticky = settingOf(endpoint, options, 'sticky', name) ?? false;
    this.weight = Number.isFinite(weight) ? Math.max(weight, 0) : 100;
    this.payload = payloadAt(endpoint, options);
    this.#routing = {
      path,
      interface: service.name,
      version: service.version || NO_VERSION,
      'remote.application': options.application,
      ...(service.group && { group: service.group }),
      ...(token && { token }),
    };
  }

  /** The encoded attachments. Successive calls mostly bring the same object and timeout, and get the same bytes. */
  tail(attachments: Attachments | undefined, timeout: number): Uint8Array {
    const last = this.#last;
    if (last && last.attachments === attachments && last.timeout === timeout) return last.tail;
    const all = { ...attachments, ...this.#routing, timeout: `${Math.ceil(timeout)}` };
    const tail = writeStream((writer) => writeAttachments(writer, all));
    this.#last = { attachments, timeout, tail };
    return tail;
  }
}

/** An endpoint with its connections. */
export class Replica {
  readonly endpoint: Endpoint;
  readonly address: string;
  readonly lease: Lease;
  /** Calls in flight. */
  active = 0;
  readonly #options: ReplicaOptions;
  readonly #plans = new WeakMap<RemoteMethod, MethodPlan>();
  #turn = 0;

  constructor(endpoint: Endpoint, lease: Lease, options: ReplicaOptions) {
    this.endpoint = endpoint;
    this.address = addressOf(endpoint);
    this.lease = lease;
    this.#options = options;
  }

  get isAvailable(): boolean {
    return this.lease.connections.some((connection) => connection.isAvailable);
  }

  plan(method: RemoteMethod): MethodPlan {
    let plan = this.#plans.get(method);
    if (!plan) this.#plans.set(method, (plan = new MethodPlan(this.endpoint, method, this.#options)));
    return plan;
  }

  /** Takes its connections in turn, passing over those that are down. */
  nextConnection(): Connection {
    const { connections } = this.lease;
    for (let left = connections.length; ; left--) {
      const connection = connections[(this.#turn = (this.#turn + 1) % connections.length)]!;
      if (left === 1 || connection.isAvailable) return connection;
    }
  }
}
