import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { IncomingCall } from '../../../shared/calls/dispatch.ts';
import { string } from '../../../shared/types/string.ts';
import { buildFrame, EVENT, heartbeatReply, isHeartbeat, REQUEST } from '../../../shared/wire/frame.ts';
import { buildResult, VALUE } from '../../../shared/wire/response.ts';
import { FrameSplitter } from '../../../shared/wire/splitter.ts';

export interface Received {
  readonly call: IncomingCall;
  readonly socket: Socket;
  /** Answers with the provider's name. */
  answer(): void;
}

/** A provider that does what a test tells it to, when it tells it to. By default it answers each call with its name. */
export class FakeProvider {
  readonly received: Received[] = [];
  readonly sockets = new Set<Socket>();
  port = 0;
  accepted = 0;
  answersHeartbeats = true;
  onCall = (received: Received): void => received.answer();
  readonly #name: string;
  readonly #server = createServer({ noDelay: true }, (socket) => this.#accept(socket));

  constructor(name: string) {
    this.#name = name;
  }

  get url(): string {
    return `dubbo://127.0.0.1:${this.port}`;
  }

  async listen(): Promise<void> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    this.port = (this.#server.address() as AddressInfo).port;
  }

  /** Calls stay unanswered until their `answer` is called. */
  hold(): void {
    this.onCall = () => {};
  }

  sendEvent(text: string): void {
    const event = buildFrame(REQUEST | EVENT, 0, { idHigh: 0, idLow: 0 }, (writer) => writer.string(text));
    for (const socket of this.sockets) socket.write(event);
  }

  cut(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  close(): void {
    this.#server.close();
    this.cut();
  }

  #accept(socket: Socket): void {
    this.accepted++;
    this.sockets.add(socket);
    const splitter = new FrameSplitter(Infinity, (frame) => {
      if (isHeartbeat(frame)) return void (this.answersHeartbeats && socket.write(heartbeatReply(frame)));
      const answer = (): void => void socket.write(buildResult(frame, VALUE, string, this.#name));
      const received = { call: new IncomingCall(frame), socket, answer };
      this.received.push(received);
      this.onCall(received);
    });
    socket.on('data', (chunk: Buffer) => splitter.push(chunk));
    socket.on('error', () => {}).on('close', () => this.sockets.delete(socket));
  }
}

/** One provider for each letter, which is its name. */
export function startFakes(names: string): Promise<FakeProvider[]> {
  return Promise.all(
    Array.from(names, async (name) => {
      const provider = new FakeProvider(name);
      onTestFinished(() => provider.close());
      await provider.listen();
      return provider;
    }),
  );
}
