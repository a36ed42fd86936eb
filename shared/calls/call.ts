import { DubboError, type ErrorCode } from '../errors.ts';
import type { ServiceId } from '../service.ts';
import type { Frame } from '../wire/frame.ts';
import type { Attachments } from '../wire/request.ts';
import type { Listener } from './listeners.ts';

export const DEFAULT_TIMEOUT = 5000;

/** A method of a service. The same object serves every call of it, so that transports can encode its head once. */
export interface RemoteMethod {
  readonly service: ServiceId;
  /** `[group/]interface[:version]` */
  readonly serviceKey: string;
  readonly name: string;
  readonly descriptor: string;
  readonly idempotent: boolean;
  readonly oneWay: boolean;
}

export interface Request {
  readonly method: RemoteMethod;
  /** The arguments in Hessian, as they go between a request's head and its attachments. */
  readonly args: Uint8Array;
  readonly attachments: Attachments | undefined;
  /** Without one, the provider's advertised timeout holds. */
  readonly timeout: number | undefined;
  /** The parameter callbacks among the arguments. */
  readonly listeners: readonly Listener[] | undefined;
}

/** A request on its way. However many things befall it, it settles once. */
export abstract class Call {
  readonly request: Request;
  readonly startedAt = performance.now();
  timeout: number;
  /** A gateway sets the id that its client chose; otherwise the transport picks one. */
  idHigh = 0;
  idLow = 0;
  settled = false;
  mayHaveRun = false;
  /** What held the call up, for the message if it times out before it is sent. */
  waitingFor = 'a connection';
  /** Whether a provider's thread may be busy with it, which neither a timeout nor cancelling ends. */
  atProvider = false;
  /** The address of the provider that it was last given to, for the log. */
  provider: string | undefined;
  /** The `Deadlines` that will time it out, and its place there. */
  watcher: { forget(call: Call): void } | undefined;
  place = 0;

  constructor(request: Request) {
    this.request = request;
    this.timeout = request.timeout ?? DEFAULT_TIMEOUT;
  }

  get deadline(): number {
    return this.startedAt + this.timeout;
  }

  /** Takes a status 20 response in Hessian, or nothing for a one-way call. */
  succeed(frame?: Frame): void {
    if (this.#settle()) this.onReply(frame);
  }

  fail(code: ErrorCode, reason: string, cause?: unknown): void {
    if (!this.settled) this.failWith(new DubboError(code, reason, { mayHaveRun: this.mayHaveRun, cause }));
  }

  failWith(error: DubboError): void {
    if (this.#settle()) this.onFailure(error);
  }

  /** Replaces the default timeout with the one that the provider advertises. */
  retime(timeout: number): void {
    this.timeout = timeout;
  }

  leaveProvider(): void {
    this.atProvider = false;
  }

  protected abstract onReply(frame: Frame | undefined): void;
  protected abstract onFailure(error: DubboError): void;

  #settle(): boolean {
    if (this.settled) return false;
    this.settled = true;
    this.watcher?.forget(this);
    return true;
  }
}

export type ConnectionState = 'idle' | 'connecting' | 'connected' | 'reconnecting' | 'closed';

/**
 * Carries calls to providers and settles each, by its deadline at the latest. The WebSocket client and the router
 * both are one. Get one from `direct()`; its members are not public API.
 */
export interface Transport {
  send(call: Call): void;
  /** Fails the calls that remain with `closed`. */
  close(): Promise<void>;
  readonly state: ConnectionState;
  /** Each is called when `state` changes. */
  readonly watchers: Set<(state: ConnectionState) => void>;
}
