import { createServer, type Server, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { z } from 'zod';
import { DubboError } from '../../shared/errors.ts';
import type { Implementation, ServiceDefinition } from '../../shared/service.ts';
import type { Methods } from '../../shared/types/methods.ts';
import { DEFAULT_PAYLOAD, EVENT, REQUEST, readOnlyEvent } from '../../shared/wire/frame.ts';
import { Channel } from '../channel.ts';
import { listenOn } from '../listen.ts';
import { portSchema } from '../options.ts';
import { addressOf } from '../router/directory.ts';
import { milliseconds } from '../router/settings.ts';
import { loggerSchema } from '../routing.ts';
import { validate } from '../validate.ts';
import { Services } from './services.ts';

const providerSchema = z.strictObject({
  /** 0 picks a free one. */
  port: portSchema.default(20_880),
  host: z.string().min(1).default('127.0.0.1'),
  /** Open connections; 0 for no limit. */
  accepts: z.int().min(0).default(0),
  /** Calls in progress. */
  threads: z.int().min(1).default(200),
  /** Calls that may wait for one of those to end; negative for no limit. */
  queues: z.int().default(0),
  payload: z.int().min(1).default(DEFAULT_PAYLOAD),
  heartbeat: milliseconds.default(60_000),
  /** What a call must bring in its `token` attachment. */
  token: z.string().min(1).optional(),
  /** How long `close` waits for calls to finish and consumers to leave. */
  shutdownTimeout: milliseconds.default(10_000),
  logger: loggerSchema,
});

export type ProviderOptions = z.input<typeof providerSchema>;

export interface Provider {
  export<M extends Methods>(definition: ServiceDefinition<M>, implementation: NoInfer<Implementation<M>>): Provider;
  listen(): Promise<{ readonly url: string; readonly port: number }>;
  /** Tells consumers to move, and lets their calls finish. */
  close(): Promise<void>;
}

/** After READONLY, the time in which calls that were already on their way still arrive. */
const DRAIN_GRACE = 1000;
/** A consumer that leaves this much unread is dropped. */
const MAX_BACKLOG = 256 * 1024 * 1024;

/** A `dubbo://` server, which Java consumers can call like one of their own. */
export function createProvider(input: ProviderOptions = {}): Provider {
  const options = validate(providerSchema, input, 'createProvider');
  const services = new Services(options);
  const channels = new Set<Channel>();
  const server: Server = createServer(accept);
  let closed: Promise<void> | undefined;

  function accept(socket: Socket): void {
    if (options.accepts && channels.size >= options.accepts) return void socket.destroy();
    const reply = (response: Uint8Array): void =>
      channel.backlog > MAX_BACKLOG
        ? channel.destroy(new Error('the consumer does not read'))
        : channel.write(response);
    const channel: Channel = new Channel(socket, options, {
      frame: (frame) => (frame.flags & (REQUEST | EVENT)) === REQUEST && services.onRequest(frame, reply),
      closed: () => channels.delete(channel),
    });
    channels.add(channel);
  }

  async function close(): Promise<void> {
    const stopped = new Promise((resolve) => server.close(resolve));
    for (const channel of channels) channel.write(readOnlyEvent());
    const start = performance.now();
    const elapsed = (): number => performance.now() - start;
    while ((services.isBusy || (channels.size && elapsed() < DRAIN_GRACE)) && elapsed() < options.shutdownTimeout)
      await delay(10);
    for (const channel of channels) channel.close(new Error('the provider is closed'));
    await stopped;
  }

  const provider: Provider = {
    export(definition, implementation) {
      services.add(definition, implementation);
      return provider;
    },
    async listen() {
      if (closed) throw new DubboError('closed', 'the provider is closed');
      const port = await listenOn(server, options.host, options.port);
      server.on('error', (error) => options.logger.error({ reason: error.message }, 'listener failed'));
      return { url: `dubbo://${addressOf({ host: options.host, port })}`, port };
    },
    close: () => (closed ??= close()),
  };
  return provider;
}
