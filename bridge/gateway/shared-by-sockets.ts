import type { Call, RemoteMethod } from '../../shared/calls/call.ts';
import type { Deadlines } from '../../shared/calls/deadlines.ts';
import type { ErrorCode } from '../../shared/errors.ts';
import type { Router } from '../router/router.ts';
import type { Offers } from './access/offers.ts';
import type { CallLog } from './call-log.ts';
import type { Quotas } from './limits/quotas.ts';
import type { GatewayOptions } from './options.ts';
import type { Protections } from './protections.ts';

/** `method` is absent for a request that was refused before it was known to name one. */
export type CallObserver = (method: RemoteMethod | undefined, code: ErrorCode | 'ok', milliseconds: number) => void;

/** What the sockets of one gateway share. */
export interface GatewayContext {
  /** A reload replaces them. Work that takes several steps reads them once, so that it never mixes two sets. */
  protections: Protections & { readonly offers: Offers };
  readonly options: GatewayOptions;
  readonly quotas: Quotas;
  readonly router: Router;
  /** For the calls that wait for `authorize`. */
  readonly deadlines: Deadlines;
  readonly log: CallLog;
  readonly trace: (call: Call) => void;
  readonly observe: CallObserver | undefined;
}
