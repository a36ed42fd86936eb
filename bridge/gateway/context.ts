import type { RemoteMethod } from '../../shared/calls/call.ts';
import type { Deadlines } from '../../shared/calls/deadlines.ts';
import type { ErrorCode } from '../../shared/errors.ts';
import type { Attachments } from '../../shared/wire/request.ts';
import type { BridgeMessage } from '../../shared/wire/socket-protocol.ts';
import type { Router } from '../router/router.ts';
import type { CallLog, Peer } from './call-log.ts';
import type { Exposure } from './exposure.ts';
import type { Identity } from './identity.ts';
import type { Inspector } from './inspector.ts';
import type { NameBudget } from './names.ts';
import type { GatewayOptions } from './options.ts';
import type { Quotas } from './quotas.ts';

/** `method` is absent for a request that was refused before it was known to name one. */
export type CallObserver = (method: RemoteMethod | undefined, code: ErrorCode | 'ok', milliseconds: number) => void;

/** What the sockets of one gateway share. */
export interface GatewayContext {
  readonly options: GatewayOptions;
  readonly exposure: Exposure;
  readonly inspector: Inspector;
  readonly names: NameBudget;
  readonly quotas: Quotas;
  readonly router: Router;
  /** For the calls that wait for `authorize`. */
  readonly deadlines: Deadlines;
  readonly log: CallLog;
  readonly observe: CallObserver | undefined;
}

/** One socket, as its calls see it. */
export interface Caller extends Peer {
  readonly idPrefix: number;
  readonly identity: Identity | undefined;
  readonly identityAttachments: Attachments | undefined;
  /** Why it may not call now; nothing if it may. */
  readonly identityProblem: string | undefined;
  /** Takes a whole frame. */
  write(frame: Uint8Array): void;
  say(message: BridgeMessage): void;
  /** Says the same thing only once. */
  warn(message: string): void;
  askToMove(): void;
}
