// The walk is plain recursion, which is fastest, yet a large request must not keep other sockets waiting. So it
// pauses by throwing: each container that the throw passes says how to go on, and `walkValues` later does so.
import { at } from '../../../../shared/errors.ts';

export interface Remainder {
  /** Names the member that was being walked, for the path of an error inside it. */
  readonly step: string;
  /** Goes on after that member, given what its walk returned. */
  readonly resume: (member: never) => unknown;
}

export class Pause {
  /** The innermost first. */
  readonly remainders: Remainder[] = [];
}

/** What to throw on for something that was thrown inside a member. */
export function unwind<Member>(thrown: unknown, step: string, resume: (member: Member) => unknown): unknown {
  if (!(thrown instanceof Pause)) return at(step, thrown);
  thrown.remainders.push({ step, resume });
  return thrown;
}
