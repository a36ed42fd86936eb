import type { Attachments } from '../../shared/wire/request.ts';
import type { BridgeMessage } from '../../shared/wire/socket-protocol.ts';
import type { Identity } from './access/identity.ts';
import type { Peer } from './call-log.ts';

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
