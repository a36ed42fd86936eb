import type { IncomingMessage } from 'node:http';
import type { WebSocket } from 'ws';
import { type ErrorCode, messageOf } from '../../shared/errors.ts';
import { sendBatched } from '../../shared/wire/batch.ts';
import type { Frame } from '../../shared/wire/frame.ts';
import type { BridgeMessage } from '../../shared/wire/socket-protocol.ts';
import { FrameSplitter } from '../../shared/wire/splitter.ts';
import type { Peer } from './call-log.ts';
import type { ByteBudget } from './limits/byte-budget.ts';
import type { GatewayContext } from './shared-by-sockets.ts';

const MAX_TEXT = 32_768;
/** A masked control frame's header. */
const CONTROL_HEADER = 6;
/** About what Node keeps for each write that waits, beside its bytes. */
const WRITE_OVERHEAD = 512;
const closeCodes: Partial<Record<ErrorCode, number>> = { bad_request: 1002, overloaded: 1013, unauthenticated: 1008 };

export interface SocketHost {
  readonly context: GatewayContext;
  readonly unfinished: ByteBudget<ClientSocket>;
  readonly backlog: ByteBudget<ClientSocket>;
  readonly maxBacklog: number;
  /** Has `flush` called once this turn's replies are in. */
  flushSoon(socket: ClientSocket): void;
}

export interface Arrival {
  readonly socket: WebSocket;
  readonly request: IncomingMessage;
  readonly address: string;
}

/**
 * The bytes of one client's WebSocket: frames and text in and out, and the bounds on the memory that they take.
 * It has no timer of its own, since there may be tens of thousands.
 */
export abstract class ClientSocket implements Peer {
  readonly address: string;
  abstract readonly subject: string | undefined;
  readonly #host: SocketHost;
  readonly #socket: WebSocket;
  readonly #splitter: FrameSplitter;
  #outbox: Uint8Array[] = [];
  #waitingWrites = 0;
  /** The messages that arrived during a pause, and have not been read since. */
  #held: [data: Buffer, isBinary: boolean][] | undefined;
  #isPaused = false;
  /** Bytes of a WebSocket message that has not ended, to within one chunk. */
  #partialMessage = 0;
  #messageEnded = false;
  #silentFor = 0;
  #closed = false;

  constructor(host: SocketHost, { socket, request, address }: Arrival) {
    this.address = address;
    this.#host = host;
    this.#socket = socket;
    this.#splitter = new FrameSplitter(host.context.options.payload, (frame) => this.#closed || this.onFrame(frame));
    socket.on('message', (data: Buffer, isBinary) => this.#onMessage(data, isBinary));
    socket.on('ping', (data) => this.#onControl(data, true));
    socket.on('pong', (data) => this.#onControl(data, false));
    socket.on('error', (error) => this.close('bad_request', error.message));
    socket.on('close', () => this.#end());
    // After the WebSocket's own listener, which does not tell how much it is holding.
    request.socket.on('data', (chunk: Buffer) => this.#afterData(chunk));
  }

  protected abstract onFrame(frame: Frame): void;
  protected abstract onText(text: string): void;
  protected abstract onEnd(): void;

  /** Nothing waits to be read or sent. */
  get isIdle(): boolean {
    return !this.#isPaused && !this.#socket.bufferedAmount;
  }

  write(frame: Uint8Array): void {
    if (!this.#closed && this.#outbox.push(frame) === 1) this.#host.flushSoon(this);
  }

  say(message: BridgeMessage): void {
    if (this.#closed) return;
    this.#send(JSON.stringify(message));
    this.#checkBacklog();
  }

  flush(): void {
    const frames = this.#outbox;
    this.#outbox = [];
    sendBatched(frames, (bytes) => this.#send(bytes));
    this.#checkBacklog();
  }

  /** The gateway calls this at short intervals. */
  sweep(elapsed: number): void {
    const { heartbeat } = this.#host.context.options;
    const wasSilentFor = this.#silentFor;
    this.#silentFor += elapsed;
    this.#checkBacklog();
    // Browsers answer a ping even while their scripts are frozen.
    if (this.#silentFor > 4 * heartbeat) this.drop('it went silent');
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
    if (this.#closed) return;
    this.#host.context.log.event(this, 'socket was dropped', reason);
    this.#socket.terminate();
    this.#end();
  }

  /** Holds back the messages that follow, in their order, until `resume`. */
  protected pause(): void {
    this.#isPaused = true;
    this.#socket.pause();
  }

  protected resume(): void {
    this.#isPaused = false;
    // One of them may pause the socket again.
    while (!this.#isPaused && this.#held?.length) this.#onMessage(...this.#held.shift()!);
    if (!this.#isPaused) this.#socket.resume();
  }

  #send(data: Uint8Array | string): void {
    if (!this.#socket.bufferedAmount) return this.#socket.send(data);
    // A small reply is a view of a provider's whole chunk, which it must not keep alive while it waits.
    const isView = typeof data !== 'string' && data.buffer.byteLength > 2 * data.length;
    this.#waitingWrites++;
    this.#socket.send(isView ? data.slice() : data, () => this.#waitingWrites--);
  }

  #end(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#outbox = [];
    this.#host.unfinished.set(this, 0);
    this.#host.backlog.set(this, 0);
    this.onEnd();
  }

  #checkBacklog(): void {
    if (this.#closed) return;
    const waiting = this.#socket.bufferedAmount + this.#waitingWrites * WRITE_OVERHEAD;
    if (waiting > this.#host.maxBacklog) this.drop('it does not read its replies (limits.backlog)');
    else this.#host.backlog.set(this, waiting);
  }

  #onControl(data: Buffer, isPing: boolean): void {
    this.#partialMessage -= data.length + CONTROL_HEADER;
    // A client that has something left to read needs no pong to learn that the bridge is alive.
    if (isPing && !this.#socket.bufferedAmount) this.#socket.pong(data);
  }

  #afterData(chunk: Buffer): void {
    this.#silentFor = 0;
    this.#partialMessage = this.#messageEnded ? 0 : this.#partialMessage + chunk.length;
    this.#messageEnded = false;
    if (!this.#closed)
      this.#host.unfinished.set(this, Math.max(this.#partialMessage, 0) + (this.#splitter.partial?.length ?? 0));
  }

  #onMessage(data: Buffer, isBinary: boolean): void {
    this.#messageEnded = true;
    if (this.#closed) return;
    if (this.#isPaused) return void (this.#held ??= []).push([data, isBinary]);
    try {
      if (isBinary) this.#splitter.push(data);
      else if (data.length > MAX_TEXT) this.close('bad_request', `a text message is over ${MAX_TEXT} bytes`);
      else this.onText(data.toString());
    } catch (error) {
      this.close('bad_request', messageOf(error));
    }
  }
}

/** A close frame has room for 123 bytes. */
export const closeReason = (code: ErrorCode, reason: string): string =>
  `${code}: ${reason}`.slice(0, 123).replace(/[^ -~]/g, '?');
