import type { Attachments } from '../../shared/wire/request.ts';
import type { BridgeMessage } from '../../shared/wire/socket-protocol.ts';
import type { Steps } from '../support/steps.ts';
import type { Identity } from './access/identity.ts';
import type { Peer } from './call-log.ts';

/** One socket, as its calls see it. */
export interface Caller extends Peer {
  readonly idPrefix: number;
  /** Whom its calls count for when a provider is short of threads. */
  readonly holder: string;
  readonly identity: Identity | undefined;
  readonly identityAttachments: Attachments | undefined;
  /** Why it may not call now; nothing if it may. */
  readonly identityProblem: string | undefined;
  /** Takes a whole frame. */
  write(frame: Uint8Array): void;
  /** Whether anything that was given to `deliver` has yet to be written. */
  readonly isDelivering: boolean;
  /**
   * Runs what prepares and writes a provider's frame of this size, after those that came before it. `onEnd` is called
   * when that is done, or when the socket closes first.
   */
  deliver(steps: Steps, bytes: number, onEnd?: () => void): void;
  say(message: BridgeMessage): void;
  /** Says the same thing only once. */
  warn(message: string): void;
  askToMove(): void;
}
