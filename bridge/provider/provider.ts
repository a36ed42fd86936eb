import { createServer } from 'node:net';
import { DubboError } from '../../shared/errors.ts';
import type { Implementation, ServiceDefinition } from '../../shared/service.ts';
import type { Methods } from '../../shared/types/methods.ts';
import { listenOn } from '../listen.ts';
import { addressOf } from '../router/directory.ts';
import { validate } from '../validate.ts';
import { Consumers } from './consumers.ts';
import { type ProviderOptions, providerSchema } from './options.ts';
import { Services } from './services.ts';

export type { ProviderOptions };

export interface Provider {
  export<M extends Methods>(definition: ServiceDefinition<M>, implementation: NoInfer<Implementation<M>>): Provider;
  listen(): Promise<{ readonly url: string; readonly port: number }>;
  /** Tells consumers to move, and lets their calls finish. */
  close(): Promise<void>;
}

/** A `dubbo://` server, which Java consumers can call like one of their own. */
export function createProvider(options: ProviderOptions = {}): Provider {
  const settings = validate(providerSchema, options, 'createProvider');
  const services = new Services(settings);
  const consumers = new Consumers(settings, services);
  const server = createServer((socket) => consumers.accept(socket));
  let closed: Promise<void> | undefined;

  async function close(): Promise<void> {
    const stopped = new Promise((resolve) => server.close(resolve));
    await consumers.drain(performance.now() + settings.shutdownTimeout);
    await stopped;
  }

  const provider: Provider = {
    export(definition, implementation) {
      services.add(definition, implementation);
      return provider;
    },
    async listen() {
      if (closed) throw new DubboError('closed', 'the provider is closed');
      const port = await listenOn(server, settings.host, settings.port);
      server.on('error', (error) => settings.logger.error({ reason: error.message }, 'listener failed'));
      return { url: `dubbo://${addressOf({ host: settings.host, port })}`, port };
    },
    close: () => (closed ??= close()),
  };
  return provider;
}
