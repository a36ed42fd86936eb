import type { RemoteMethod } from '../../shared/calls/call.ts';
import type { Deadlines } from '../../shared/calls/deadlines.ts';
import type { ErrorCode } from '../../shared/errors.ts';
import type { Router } from '../router/router.ts';
import type { Exposure } from './access/exposure.ts';
import type { CallLog } from './call-log.ts';
import type { Inspector } from './inspect/inspector.ts';
import type { NameBudget } from './limits/name-budget.ts';
import type { Quotas } from './limits/quotas.ts';
import type { GatewayOptions } from './options.ts';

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
