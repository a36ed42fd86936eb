import { once } from 'node:events';
import { type ClientHttp2Session, type ClientHttp2Stream, connect as connectHttp2 } from 'node:http2';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { DubboError } from '../../../shared/errors.ts';
import type { Timer } from '../../../shared/timers.ts';
import type { Parameters } from '../../router/directory.ts';
import { http2Origin } from '../../support/ip-addresses.ts';
import type { Server } from '../address.ts';
import { parseAnswer, unreachable } from './client.ts';
import { encodePayload, type Payload, readPayloads } from './grpc-payload.ts';

export interface GrpcOptions {
  /** With the gRPC port. */
  readonly server: Server;
  readonly connectTimeout: number;
  readonly timeout: number;
  readonly onPush: (push: Payload) => void;
  /** Once, whoever ended it. */
  readonly onEnd: (error: DubboError) => void;
}

export interface GrpcAnswer {
  /** Nacos's `errorCode`, or 0 for success. */
  readonly error: number;
  readonly json: string;
}

/** Nacos answers HTTP/2 pings with GOAWAY, so it is asked for its health instead. */
const HEALTH_INTERVAL = 5000;
const SETUP_PAUSE = 20;
const NOT_SET_UP = 301;

/** Without that module, the server takes a registration and ignores it. Configuration works on it too. */
const SETUP = { clientVersion: 'dubbo-ws', labels: { source: 'sdk', module: 'naming' }, tenant: '', abilityTable: {} };

const resultSchema = z.object({ resultCode: z.number(), errorCode: z.number().default(0) });
const pushSchema = z.object({ requestId: z.string().nullish() });

/** One TCP connection, by which Nacos knows its client: requests, and one long stream for pushes. */
export class GrpcConnection {
  readonly #options: GrpcOptions;
  readonly #socket: Socket;
  readonly #session: ClientHttp2Session;
  #health: Timer | undefined;
  #end: DubboError | undefined;

  constructor(options: GrpcOptions) {
    this.#options = options;
    this.#socket = connect({ ...options.server, noDelay: true }).unref();
    this.#session = connectHttp2(http2Origin('http', options.server), { createConnection: () => this.#socket });
    this.#session.on('error', (error) => this.close(reasonOf(error)));
    this.#session.on('close', () => this.close('the server closed the connection'));
  }

  async open(): Promise<void> {
    const { connectTimeout, timeout } = this.#options;
    await this.#orClose(connectTimeout, () =>
      Promise.race([once(this.#session, 'connect'), once(this.#session, 'close')]),
    );
    await this.#orClose(timeout, async () => {
      if ((await this.request('ServerCheckRequest', {})).error) throw new Error('it is starting');
      void this.#takePushes();
      // Before 2.3 the server does not say when it has taken the setup.
      while ((await this.#exchange('HealthCheckRequest', {}, {})).error) await sleep(SETUP_PAUSE, 0, { ref: false });
    });
    this.#health = setInterval(() => {
      this.request('HealthCheckRequest', {}).catch(() => {});
    }, HEALTH_INTERVAL).unref();
  }

  request(type: string, body: object, headers: Parameters = {}): Promise<GrpcAnswer> {
    return this.#orClose(this.#options.timeout, async () => {
      const answer = await this.#exchange(type, body, headers);
      if (answer.error === NOT_SET_UP) throw new Error('the server has dropped this client');
      return answer;
    });
  }

  close(reason: string): void {
    if (this.#end) return;
    this.#end = unreachable(reason);
    clearInterval(this.#health);
    this.#session.destroy();
    this.#socket.destroy();
    this.#options.onEnd(this.#end);
  }

  /** Any failure of `work`, and its taking too long, ends the connection. */
  async #orClose<T>(timeout: number, work: () => Promise<T>): Promise<T> {
    if (this.#end) throw this.#end;
    const timer = setTimeout(() => this.close('no answer came'), timeout).unref();
    try {
      const result = await work();
      if (this.#end) throw this.#end;
      return result;
    } catch (error) {
      this.close(reasonOf(error));
      throw this.#end;
    } finally {
      clearTimeout(timer);
    }
  }

  async #exchange(type: string, body: object, headers: Parameters): Promise<GrpcAnswer> {
    const stream = this.#openStream('/Request/request');
    stream.end(encodePayload({ type, json: JSON.stringify(body) }, headers));
    let json = '';
    // To the end: streams that are cut short count as an attack.
    for await (const payload of readPayloads(stream)) json = payload.json;
    if (!json) throw new Error('the server ended a request without an answer');
    const { resultCode, errorCode } = parseAnswer(resultSchema, json);
    return { error: resultCode === 200 ? 0 : errorCode || resultCode, json };
  }

  async #takePushes(): Promise<void> {
    try {
      const stream = this.#openStream('/BiRequestStream/requestBiStream');
      stream.write(encodePayload({ type: 'ConnectionSetupRequest', json: JSON.stringify(SETUP) }));
      for await (const push of readPayloads(stream)) {
        const json = JSON.stringify({ resultCode: 200, ...parseAnswer(pushSchema, push.json) });
        if (push.type !== 'SetupAckRequest')
          stream.write(encodePayload({ type: push.type.replace(/Request$/, 'Response'), json }));
        this.#options.onPush(push);
      }
      this.close('the server closed the connection');
    } catch (error) {
      this.close(reasonOf(error));
    }
  }

  #openStream(path: string): ClientHttp2Stream {
    return this.#session.request({
      ':method': 'POST',
      ':path': path,
      'content-type': 'application/grpc',
      te: 'trailers',
    });
  }
}

/** Node's messages hold the address; its codes do not. */
function reasonOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return code && /^E[A-Z]/.test(code) ? code : message;
}
