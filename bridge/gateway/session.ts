import type { IncomingMessage } from 'node:http';
import type { WebSocket } from 'ws';
import { type ErrorCode, messageOf } from '../../shared/errors.ts';
import { sendBatched } from '../../shared/wire/batch.ts';
import * as wire from '../../shared/wire/frame.ts';
import type { Attachments } from '../../shared/wire/request.ts';
import { type BridgeMessage, type ClientMessage, parseMessage } from '../../shared/wire/socket-protocol.ts';
import { FrameSplitter } from '../../shared/wire/splitter.ts';
import type { Caller, GatewayContext } from './context.ts';
import type { Credentials } from './credentials.ts';
import { Forwarder } from './forwarder.ts';
import type { Identity } from './identity.ts';
import type { Ledger } from './ledger.ts';

const MAX_TEXT = 32_768;
const MAX_WARNINGS = 32;
/** A masked control frame's header. */
const CONTROL_HEADER = 6;
const closeCodes: Partial<Record<ErrorCode, number>> = { bad_request: 1002, overloaded: 1013, unauthenticated: 1008 };

export interface SessionHost {
  readonly context: GatewayContext;
  readonly unfinished: Ledger<Session>;
  readonly backlog: Ledger<Session>;
  /** Has `flush` called once this turn's replies are in. */
  flushSoon(session: Session): void;
  remove(session: Session): void;
}

export interface Arrival {
  readonly socket: WebSocket;
  readonly request: IncomingMessage;
  readonly address: string;
  readonly idPrefix: number;
  readonly credentials: Credentials | undefined;
}

/** One client's WebSocket. It has no timer of its own, since there may be tens of thousands. */
export class Session implements Caller {
  readonly idPrefix: number;
  readonly address: string;
  readonly calls: Forwarder;
  readonly #host: SessionHost;
  readonly #socket: WebSocket;
  readonly #credentials: Credentials | undefined;
  readonly #splitter: FrameSplitter;
  #outbox: Uint8Array[] = [];
  /** The messages that follow a token, while it is judged. */
  #held: [data: Buffer, isBinary: boolean][] | undefined;
  /** Bytes of a WebSocket message that has not ended, to within one chunk. */
  #partialMessage = 0;
  #messageEnded = false;
  #silentFor = 0;
  #warned: Set<string> | undefined;
  #closed = false;

  constructor(host: SessionHost, { socket, request, address, idPrefix, credentials }: Arrival) {
    const { payload, heartbeat, limits } = host.context.options;
    this.idPrefix = idPrefix;
    this.address = address;
    this.calls = new Forwarder(host.context, this);
    this.#host = host;
    this.#socket = socket;
    this.#credentials = credentials;
    this.#splitter = new FrameSplitter(payload, (frame) => this.#onFrame(frame));
    const onControl = (data: Buffer): void => void (this.#partialMessage -= data.length + CONTROL_HEADER);
    socket.on('message', (data: Buffer, isBinary) => this.#onMessage(data, isBinary));
    socket.on('ping', onControl).on('pong', onControl);
    socket.on('error', (error) => this.close('bad_request', error.message));
    socket.on('close', () => this.#end());
    // After the WebSocket's own listener, which does not tell how much it is holding.
    request.socket.on('data', (chunk: Buffer) => this.#afterData(chunk));
    this.say({ type: 'hello', version: 1, idPrefix, payload, calls: limits.calls, heartbeat });
    if (credentials) void this.#authenticate(credentials, undefined);
  }

  get identity(): Identity | undefined {
    return this.#credentials?.identity;
  }

  get subject(): string | undefined {
    return this.identity?.sub;
  }

  get identityAttachments(): Attachments | undefined {
    return this.#credentials?.attachments;
  }

  get identityProblem(): string | undefined {
    return this.#credentials?.problem;
  }

  /** Nothing is owed to it. */
  get isIdle(): boolean {
    return !this.calls.unanswered && !this.#held && !this.#socket.bufferedAmount;
  }

  write(frame: Uint8Array): void {
    if (!this.#closed && this.#outbox.push(frame) === 1) this.#host.flushSoon(this);
  }

  say(message: BridgeMessage): void {
    if (!this.#closed) this.#socket.send(JSON.stringify(message));
  }

  warn(message: string): void {
    this.#warned ??= new Set();
    if (this.#warned.has(message) || this.#warned.size >= MAX_WARNINGS) return;
    this.#warned.add(message);
    this.#host.context.log.event(this, 'client was warned', message);
    this.say({ type: 'warning', message });
  }

  flush(): void {
    const frames = this.#outbox;
    this.#outbox = [];
    sendBatched(frames, (bytes) => this.#socket.send(bytes));
    this.#checkBacklog();
  }

  /** The gateway calls this at short intervals. */
  sweep(elapsed: number): void {
    const { heartbeat } = this.#host.context.options;
    const wasSilentFor = this.#silentFor;
    this.#silentFor += elapsed;
    this.#checkBacklog();
    this.calls.callbacks?.sweep();
    if (this.#credentials?.isOverdue) this.close('unauthenticated', this.identityProblem!);
    // Browsers answer a ping even while their scripts are frozen.
    else if (this.#silentFor > 4 * heartbeat) this.drop('it went silent');
    else if (this.#silentFor > 2 * heartbeat && wasSilentFor <= 2 * heartbeat) this.#socket.ping();
  }

  /** Sends what is waiting, then says why. With no code, the bridge is going away. */
  close(code?: ErrorCode, reason = ''): void {
    if (this.#closed) return;
    this.flush();
    if (code) this.#host.context.log.event(this, 'socket was closed', reason);
    this.#socket.resume();
    this.#socket.close(code ? closeCodes[code] : 1001, code && closeReason(code, reason));
    this.#end();
  }

  /** Frees its memory at once, which leaves no way to say why. */
  drop(reason: string): void {
    this.#host.context.log.event(this, 'socket was dropped', reason);
    this.#socket.terminate();
    this.#end();
  }

  #end(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#outbox = [];
    this.calls.dropListeners();
    this.#host.remove(this);
  }

  #checkBacklog(): void {
    if (this.#closed) return;
    const waiting = this.#socket.bufferedAmount;
    if (waiting > this.#host.context.options.limits.backlog) this.drop('it does not read its replies (limits.backlog)');
    else this.#host.backlog.set(this, waiting);
  }

  #afterData(chunk: Buffer): void {
    this.#silentFor = 0;
    this.#partialMessage = this.#messageEnded ? 0 : this.#partialMessage + chunk.length;
    this.#messageEnded = false;
    if (!this.#closed) this.#host.unfinished.set(this, Math.max(this.#partialMessage, 0) + this.#splitter.held);
  }

  #onMessage(data: Buffer, isBinary: boolean): void {
    this.#messageEnded = true;
    if (this.#closed) return;
    if (this.#held) return void this.#held.push([data, isBinary]);
    if (!isBinary) return this.#onText(data);
    try {
      this.#splitter.push(data);
    } catch (error) {
      this.close('bad_request', messageOf(error));
    }
  }

  #onText(data: Buffer): void {
    if (data.length > MAX_TEXT) return this.close('bad_request', `a text message is over ${MAX_TEXT} bytes`);
    const message = parseMessage<ClientMessage>(data.toString());
    if (message?.type === 'describe') return this.#describe();
    if (message?.type !== 'auth' || !this.#credentials) return;
    void this.#authenticate(this.#credentials, typeof message.token === 'string' ? message.token : '');
  }

  #describe(): void {
    const { options, exposure } = this.#host.context;
    const problem = this.identityProblem;
    if (problem) this.say({ type: 'undescribed', code: 'unauthenticated', message: problem });
    else if (options.describe) this.say({ type: 'description', description: exposure.description });
    else
      this.say({
        type: 'undescribed',
        code: 'forbidden',
        message: 'the bridge does not describe its services; see --describe',
      });
    this.#checkBacklog();
  }

  /** No event of a client's is forwarded: Dubbo 2 deserializes one with no check at all. */
  #onFrame(frame: wire.Frame): void {
    if (wire.isHeartbeat(frame)) this.write(wire.heartbeatReply(frame));
    else if (frame.flags & wire.EVENT) return;
    else if (frame.flags & wire.REQUEST) this.calls.onRequest(frame);
    else this.calls.callbacks?.onResponse(frame);
  }

  async #authenticate(credentials: Credentials, token: string | undefined): Promise<void> {
    const held: [Buffer, boolean][] = [];
    const { subject } = this;
    this.#held = held;
    this.#socket.pause();
    const thrown = await credentials.present(token);
    if (credentials.identity) this.say({ type: 'authenticated', expiresIn: credentials.expiresIn });
    else if (token !== undefined) {
      const reason = thrown === undefined ? credentials.problem! : messageOf(thrown);
      this.#host.context.log.event(
        this,
        'authentication failed',
        token ? reason.replaceAll(token, '[redacted]') : reason,
      );
    }
    // What was pushed to one identity is not for the next.
    if (this.subject !== subject) this.calls.dropListeners();
    this.#held = undefined;
    this.#socket.resume();
    for (const [data, isBinary] of held) this.#onMessage(data, isBinary);
  }
}

/** A close frame has room for 123 bytes. */
export const closeReason = (code: ErrorCode, reason: string): string =>
  `${code}: ${reason}`.replace(/[^ -~]/g, '?').slice(0, 123);
