import type { RemoteMethod } from '../../shared/calls/call.ts';
import { writeStream } from '../../shared/hessian/writer.ts';
import { NO_VERSION } from '../../shared/service.ts';
import { type Attachments, encodeHead, writeAttachments } from '../../shared/wire/request.ts';
import type { Endpoint } from './directory.ts';
import { parameterOf, payloadAt, type Settings, settingOf } from './settings.ts';

const DEFAULT_WARMUP = 600_000;

export interface PlanOptions extends Settings {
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
  readonly payload: number;
  /** Points on the ring for each provider, and the indexes of the arguments that make the key. */
  readonly hash: { readonly nodes: number; readonly arguments: readonly number[] };
  /** Round robin's running score. */
  score = 0;
  readonly #text: (key: string) => string | undefined;
  readonly #weight: number;
  readonly #warmup: number;
  readonly #startedAt: number;
  readonly #routing: Attachments;
  #last: { attachments: Attachments | undefined; timeout: number; tail: Uint8Array } | undefined;

  constructor(endpoint: Endpoint, { name, descriptor }: RemoteMethod, options: PlanOptions) {
    const { path, service } = endpoint;
    const text = (key: string): string | undefined => parameterOf(endpoint, name, key);
    const count = (key: string, otherwise: number): number => {
      const value = Number.parseInt(text(key) ?? '', 10);
      return Number.isFinite(value) ? Math.max(value, 0) : otherwise;
    };
    const token = text('token');
    // The name in the head is checked against the interfaces that a provider exports; the path picks among them.
    this.head = encodeHead(service.name, service.version, name, descriptor);
    this.timeout = settingOf(endpoint, options, 'timeout', name);
    this.retries = settingOf(endpoint, options, 'retries', name) ?? 2;
    this.loadbalance = settingOf(endpoint, options, 'loadbalance', name) ?? 'random';
    this.sticky = settingOf(endpoint, options, 'sticky', name) ?? false;
    this.payload = payloadAt(endpoint, options);
    this.hash = {
      nodes: Math.min(Math.max(count('hash.nodes', 160), 4), 10_000),
      arguments: (text('hash.arguments') ?? '0').split(',').map(Number),
    };
    this.#text = text;
    this.#weight = count('weight', 100);
    this.#warmup = count('warmup', DEFAULT_WARMUP);
    this.#startedAt = count('timestamp', -Infinity);
    this.#routing = {
      path,
      interface: service.name,
      version: service.version || NO_VERSION,
      'remote.application': options.application,
      ...(service.group && { group: service.group }),
      ...(token && { token }),
    };
  }

  /** A provider that has just started gets a share that grows with its uptime, while its JIT compiler catches up. */
  weightAt(now: number): number {
    const uptime = Math.max(now - this.#startedAt, 0);
    if (!this.#weight || uptime >= this.#warmup) return this.#weight;
    return Math.max(Math.trunc((uptime / this.#warmup) * this.#weight), 1);
  }

  /** Whether Java lets go of a listener that is passed to this parameter. No frame says so; its URL does. */
  unregisters(parameter: number): boolean {
    return this.#text(`${parameter}.callback`) === 'false';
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
