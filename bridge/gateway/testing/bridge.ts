import { onTestFinished, vi } from 'vitest';
import { type Client, type ClientOptions, createClient, defineService, j } from '../../../client/node.ts';
import { type BridgeOptions, createBridge, createProvider } from '../../index.ts';
import { type PlainRequest, STRING } from './requests.ts';

// Several of these tests wait for the gateway's sweep, on a machine that may be busy.
vi.setConfig({ testTimeout: 30_000 });

export const Shop = defineService('com.example.Shop', {
  greet: j.method([j.string], j.string),
  attachments: j.method([], j.map(j.string, j.any)),
  /** Returns once the test calls `release`. */
  hold: j.method([], j.void),
  echo: j.method([j.any], j.any),
  bytes: j.method([j.int], j.bytes),
  watch: j.method([j.callback('com.example.Watcher', { notify: j.method([], j.void) })], j.void),
});

export const shopCall = (method: string, rest?: Partial<PlainRequest>): PlainRequest => ({
  service: Shop.name,
  method,
  ...rest,
});

export const greet = (name: string): PlainRequest => shopCall('greet', { descriptor: STRING, args: [name] });

export interface TestBridge {
  readonly url: string;
  readonly providerUrl: string;
  readonly bridge: ReturnType<typeof createBridge>;
  /** The names that the provider has greeted. */
  readonly greeted: unknown[];
  /** One function for each call of `hold` so far, which lets it return. */
  readonly held: (() => void)[];
  /** One function for each listener so far, which calls it. */
  readonly watchers: (() => Promise<unknown>)[];
  /** The log, a line of JSON each. */
  readonly log: string[];
  readonly client: (options?: ClientOptions) => Client;
}

/** A bridge before a provider of `Shop`, both on loopback and both gone when the test ends. */
export async function startBridge(options: BridgeOptions = {}): Promise<TestBridge> {
  const greeted: unknown[] = [];
  const held: (() => void)[] = [];
  const watchers: (() => Promise<unknown>)[] = [];
  const log: string[] = [];
  const provider = createProvider({ port: 0, shutdownTimeout: 1 }).export(Shop, {
    greet: (name) => `Hello ${greeted[greeted.push(name) - 1] as string}`,
    attachments: (context) => context.attachments,
    hold: () => new Promise((resolve) => held.push(() => resolve(undefined))),
    echo: (value) => value,
    watch: (watcher) => void watchers.push(() => watcher!.notify()),
    bytes: (length) => new Uint8Array(length),
  });
  const write = (details: object, message: string): void => void log.push(JSON.stringify({ ...details, message }));
  const providerUrl = (await provider.listen()).url;
  const bridge = createBridge({
    providers: [providerUrl],
    expose: [Shop],
    timeout: 20_000,
    shutdownTimeout: 1,
    logger: { debug: write, info: write, warn: write, error: write },
    ...options,
  });
  onTestFinished(async () => {
    await bridge.close();
    await provider.close();
  });
  const { url } = await bridge.listen({ port: 0 });

  function client(clientOptions?: ClientOptions): Client {
    const made = createClient({ url, timeout: 20_000, ...clientOptions });
    onTestFinished(() => made.close());
    return made;
  }

  return { url, providerUrl, bridge, greeted, held, watchers, log, client };
}

/** Stops the wall clock, by which identities expire, and returns a function that moves it on. */
export function stopClock(): (milliseconds: number) => void {
  let now = Date.now();
  const spy = vi.spyOn(Date, 'now').mockImplementation(() => now);
  onTestFinished(() => spy.mockRestore());
  return (milliseconds) => void (now += milliseconds);
}
