// The seam between the router, which chooses a provider, and a protocol, which takes a call there. On this side of
// it arguments and results are Hessian 2, whatever the provider speaks.
import type { Call } from '../../shared/calls/call.ts';
import type { DubboError } from '../../shared/errors.ts';
import type { ServiceId } from '../../shared/service.ts';
import type { Frame } from '../../shared/wire/frame.ts';
import type { ProviderTls } from './tls.ts';

/** One method at one provider. The same object serves every call of it, so a protocol can keep what it encodes. */
export interface Destination {
  /** What a request names as its service; usually the interface. */
  readonly path: string;
  /** With the provider's own version and group. */
  readonly service: ServiceId;
  readonly token: string | undefined;
  /** The consumer's name. */
  readonly application: string;
  /** The largest request or result. */
  readonly payload: number;
  /** Whether a registry or an address says that the provider has this very version and group. */
  readonly isListed: boolean;
  /** Whether its types are protobuf's messages, as far as it says. */
  readonly isProtobuf: boolean;
  /** The provider's, for a format that writes dates in it. */
  readonly timeZone: string | undefined;
  /** Whether the provider lets go of a listener that is passed to this parameter. */
  unregisters(parameter: number): boolean;
}

/** One try at a call. It gets `answered` or `failed`, once, even if the call has timed out by then. */
export interface Attempt {
  readonly call: Call;
  readonly destination: Destination;
  /** The request has left, so the method may run. */
  sent(): void;
  /** Takes a status 20 response in Hessian, or nothing for a one-way call. */
  answered(frame: Frame | undefined): void;
  /** The error's `mayHaveRun` decides whether the call can be repeated. */
  failed(error: DubboError): void;
}

export type Phase = 'idle' | 'connecting' | 'open' | 'draining' | 'down' | 'closed';

export type Protocol = 'dubbo' | 'tri';

export interface ConnectionOptions {
  readonly protocol: Protocol;
  readonly host: string;
  readonly port: number;
  readonly tls: ProviderTls | undefined;
  /** What the provider advertises. */
  readonly serialization: string | undefined;
  readonly payload: number;
  readonly heartbeat: number;
  /** How long a timed-out call still counts as running at its provider. */
  readonly abandonedFor: number;
  /** A connection for listeners is not made again: Java forgets them with it. */
  readonly forListeners: boolean;
  readonly onPhase: (connection: Connection, cause?: Error) => void;
}

/** The long connection to one provider. It makes a lost socket again until it is released or closed. */
export interface Connection {
  readonly options: ConnectionOptions;
  readonly phase: Phase;
  /** Open, or not known to be otherwise. */
  readonly isAvailable: boolean;
  /** Attempts that have no outcome yet. */
  readonly pending: number;
  hasListener(id: number): boolean;
  /** Connects now. Otherwise the first `send` does. */
  start(): void;
  send(attempt: Attempt): void;
  /** Closes it for good once its calls have finished. */
  release(): void;
  /** `quietly` is for when nobody is left to register its listeners again. */
  close(quietly?: boolean): void;
}
