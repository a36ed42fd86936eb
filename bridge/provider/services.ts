import { createHash, timingSafeEqual } from 'node:crypto';
import { IncomingCall } from '../../shared/calls/dispatch.ts';
import { DubboError, show, toDubboError } from '../../shared/errors.ts';
import { NO_VERSION, type ServiceDefinition, serviceKey } from '../../shared/service.ts';
import { serializationName } from '../../shared/wire/failures.ts';
import { type Frame, formatId, HEADER_LENGTH, HESSIAN2, SERIALIZATION, TWO_WAY } from '../../shared/wire/frame.ts';
import { buildError } from '../../shared/wire/response.ts';
import type { Logger } from '../logger.ts';
import { echo } from './echo.ts';

export interface ServicesOptions {
  readonly threads: number;
  readonly queues: number;
  readonly payload: number;
  readonly token?: string | undefined;
  readonly logger: Logger;
}

type Reply = (response: Uint8Array) => void;

/** A failure in Java's own status and words, which is what consumers go by. */
class Refusal extends Error {
  readonly status: number;

  constructor(status: number, text: string) {
    super(text);
    this.status = status;
  }
}

const UNDECODABLE = 'Fail to decode request due to:';
const RPC_EXCEPTION = 'org.apache.dubbo.rpc.RpcException:';

/** The exported services of a provider, and the calls that are in progress on them. */
export class Services {
  readonly #options: ServicesOptions;
  readonly #exported = new Map<string, { definition: ServiceDefinition; implementation: object }>();
  readonly #queue: [Frame, Reply][] = [];
  #running = 0;

  constructor(options: ServicesOptions) {
    this.#options = options;
  }

  get isBusy(): boolean {
    return this.#running > 0;
  }

  add(definition: ServiceDefinition, implementation: object): void {
    const key = serviceKey(definition);
    const missing = Object.keys(definition.methods).find(
      (name) => typeof Reflect.get(implementation, name) !== 'function',
    );
    if (missing) throw new DubboError('invalid_argument', `the implementation of ${key} has no function ${missing}`);
    if (this.#exported.has(key)) throw new DubboError('invalid_argument', `${key} is exported already`);
    this.#exported.set(key, { definition, implementation });
  }

  onRequest(frame: Frame, reply: Reply): void {
    const { threads, queues } = this.#options;
    if (this.#running < threads) void this.#serve(frame, reply);
    else if (queues < 0 || this.#queue.length < queues) this.#queue.push([frame, reply]);
    else this.#refuse(frame, reply, new Refusal(100, `Thread pool is EXHAUSTED! ${threads} calls are in progress`));
  }

  async #serve(frame: Frame, reply: Reply): Promise<void> {
    this.#running++;
    try {
      const response = await this.#run(frame);
      const size = response.length - HEADER_LENGTH;
      if (size > this.#options.payload) throw new Refusal(50, this.#tooLarge(size));
      if (frame.flags & TWO_WAY) reply(response);
    } catch (error) {
      this.#refuse(frame, reply, error instanceof Refusal ? error : inJavasWords(toDubboError(error, 'bad_response')));
    }
    this.#running--;
    const next = this.#queue.shift();
    if (next) this.onRequest(...next);
  }

  #run(frame: Frame): Promise<Uint8Array> | Uint8Array {
    if (frame.isOversized) throw new Refusal(40, `${UNDECODABLE} ${this.#tooLarge(frame.bodyLength)}`);
    if ((frame.flags & SERIALIZATION) !== HESSIAN2) {
      throw new Refusal(
        40,
        `${UNDECODABLE} it is in ${serializationName(frame)}; set serialization=hessian2 on the consumer`,
      );
    }
    const call = new IncomingCall(frame);
    const { head, attachments } = call;
    const text = (key: string): string | undefined =>
      typeof attachments[key] === 'string' ? attachments[key] : undefined;
    const version = text('version') ?? head.version;
    const key = serviceKey({
      name: text('path') ?? head.service,
      version: version === NO_VERSION ? '' : version,
      group: text('group') ?? '',
    });
    const service = this.#exported.get(key);
    if (!service)
      throw new Refusal(70, `org.apache.dubbo.remoting.RemotingException: Not found exported service: ${show(key)}`);
    // Only these versions of the protocol can read attachments in a reply.
    const withAttachments = /^2\.0\.([2-9]|[1-9]\d)$/.test(head.protocol);
    if (head.method === '$echo') return echo(frame);
    if (!this.#hasToken(text('token')))
      throw new Refusal(70, `${RPC_EXCEPTION} Invalid token! Forbid invoke remote service ${key}`);
    return call.run(service.definition.methods, service.implementation, withAttachments);
  }

  #hasToken(given = ''): boolean {
    const { token } = this.#options;
    const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
    return token === undefined || timingSafeEqual(digest(token), digest(given));
  }

  #tooLarge(size: number): string {
    return `Data length too large: ${size}, max payload: ${this.#options.payload}`;
  }

  #refuse(frame: Frame, reply: Reply, { status, message }: Refusal): void {
    this.#options.logger.warn({ id: formatId(frame), status, reason: message }, 'call failed');
    if (frame.flags & TWO_WAY) reply(buildError(frame, status, message));
  }
}

function inJavasWords({ code, message }: DubboError): Refusal {
  if (code === 'not_found') return new Refusal(70, `${RPC_EXCEPTION} No such method: ${message}`);
  return code === 'bad_request'
    ? new Refusal(40, `${UNDECODABLE} ${message}`)
    : new Refusal(50, `Failed to send response: ${message}`);
}
