import type { ConnectionState, Transport } from '../shared/calls/call.ts';
import { DubboError } from '../shared/errors.ts';
import type { ServiceDefinition, ServiceId } from '../shared/service.ts';
import { isRecord, type Output } from '../shared/types/java-type.ts';
import { checkTimeout, type Inputs, type MethodDefinition, type Methods } from '../shared/types/methods.ts';
import { untyped } from '../shared/types/untyped.ts';
import type { Attachments } from '../shared/wire/request.ts';
import { attempt } from './attempt.ts';
import { RequestEncoder } from './encode-request.ts';
import type { CallOptions, Interceptor, Invoke, UntypedCall } from './invocation.ts';
import { PendingCall } from './pending-call.ts';
import { type Dial, SocketTransport, type Token } from './socket-transport.ts';

export interface ClientOptions {
  /** A bridge's address, such as `ws://localhost:8080/dubbo`. */
  url?: string | undefined;
  /** In place of `url`: `direct(…)`, in Node. */
  transport?: Transport | undefined;
  /** For the bridge. A function is asked again for each connection, and before the token expires. */
  token?: Token | undefined;
  /** For calls that name none and whose definition names none. */
  timeout?: number | undefined;
  /** Milliseconds of silence after which the bridge is probed; by default, what the bridge asks for. */
  heartbeat?: number | undefined;
  attachments?: Attachments | undefined;
  /** The first is the outermost. */
  interceptors?: readonly Interceptor[] | undefined;
  /** Put `$class` on every object in a result. */
  classNames?: boolean | undefined;
}

export type ServiceProxy<M extends Methods> = {
  readonly [K in keyof M]: (
    ...args: [...Inputs<M[K]['parameters']>, options?: CallOptions]
  ) => Promise<Output<M[K]['result']>>;
};

export interface Client {
  service<M extends Methods>(definition: ServiceDefinition<M>): ServiceProxy<M>;
  invoke<Result = unknown>(call: UntypedCall, options?: CallOptions): Promise<Result>;
  readonly state: ConnectionState;
  /** Returns a function that unsubscribes. While anyone is subscribed, a lost connection is made again. */
  onStateChange(listener: (state: ConnectionState) => void): () => void;
  /** Fails unfinished calls with `closed`. */
  close(): Promise<void>;
}

export function createClientWith(dial: Dial, defaults: ClientOptions = {}): Client {
  const { url, interceptors = [] } = defaults;
  if (!defaults.transport?.send && !/^(wss?:\/\/|https?:\/\/|\/)/.test(url ?? '')) {
    throw new DubboError(
      'invalid_argument',
      'createClient needs a ws:// or wss:// url, or in Node transport: direct(…)',
    );
  }
  checkTimeout(defaults.timeout);
  checkTimeout(defaults.heartbeat);
  const transport = defaults.transport ?? new SocketTransport({ ...defaults, url: url! }, dial);
  const encoder = new RequestEncoder();

  const send: Invoke = (invocation) =>
    attempt(invocation, () => {
      let resolve!: (value: unknown) => void;
      const result = new Promise((settle) => (resolve = settle));
      const call = new PendingCall(encoder.encode(invocation), invocation, resolve);
      if (!call.settled) transport.send(call);
      return result;
    });
  // Each layer is async, so that one that throws rejects.
  const invoke = interceptors.reduceRight<Invoke>((next, interceptor) => {
    const wrapped = interceptor(next);
    return async (call) => wrapped(call);
  }, send);

  function start(
    { name: service, version, group }: ServiceId,
    methodName: string,
    definition: MethodDefinition,
    args: readonly unknown[],
    options: CallOptions = {},
  ): Promise<unknown> {
    return invoke({
      service,
      version,
      group,
      method: methodName,
      definition,
      args,
      timeout: options.timeout ?? definition.timeout ?? defaults.timeout,
      signal: options.signal,
      attachments: options.attachments ? { ...defaults.attachments, ...options.attachments } : defaults.attachments,
      classNames: options.classNames ?? defaults.classNames,
      onAttachments: options.onAttachments,
      onListenerLost: options.onListenerLost,
    });
  }

  function invokeUntyped({ args = [], generic, ...call }: UntypedCall, options?: CallOptions): Promise<unknown> {
    if (generic) {
      const withDefaults = { classNames: defaults.classNames, ...options };
      return import('./generic.ts').then(({ callGeneric }) =>
        callGeneric(invokeUntyped, { ...call, args }, withDefaults),
      );
    }
    return attempt(call, () => {
      const [service, definition] = untyped().methodNamed(JSON.stringify(call));
      return start(service, call.method, definition, args, options);
    });
  }

  return {
    // A plain object, not a `Proxy`: it answers to nothing but its methods, so it is safe to await and to log.
    service: (service) =>
      Object.fromEntries(
        Object.entries(service.methods).map(([key, definition]) => [
          key,
          (...args: unknown[]) => {
            // Anything else in that place is one argument too many, and is refused as such.
            const hasOptions = args.length === definition.parameters.length + 1 && isRecord(args.at(-1) ?? {});
            const options = hasOptions ? args.pop() : undefined;
            return start(service, definition.name ?? key, definition, args, (options ?? undefined) as CallOptions);
          },
        ]),
      ) as never,

    invoke: invokeUntyped as Client['invoke'],

    get state() {
      return transport.state;
    },

    onStateChange(listener) {
      // On a later tick, so that a listener that throws or calls cannot catch the transport halfway.
      const watcher = (state: ConnectionState): void => queueMicrotask(() => listener(state));
      transport.watchers.add(watcher);
      return () => void transport.watchers.delete(watcher);
    },

    close: () => transport.close(),
  };
}
