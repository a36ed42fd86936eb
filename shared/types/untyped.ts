// The codec for values with no definition must know every JDK class, which makes it a third of the client. A typed
// call needs it only for an exception, reply attachments or an undefined subclass. So typed code reaches it through
// here rather than by import, and a bundler can leave it in a chunk that is loaded on first need.
import { DubboError } from '../errors.ts';
import type { ServiceId } from '../service.ts';
import type { AnyType } from './java-type.ts';
import type { MethodDefinition } from './methods.ts';

export interface UntypedCodec {
  readonly any: AnyType;
  readonly methodNamed: (json: string) => [ServiceId, MethodDefinition];
}

let codec: UntypedCodec | undefined;

export function provideUntyped(loaded: UntypedCodec): void {
  codec = loaded;
}

/** Encoding and decoding have no side effects, so whoever catches this can import `any.ts` and start again. */
export const NOT_LOADED = new DubboError('unavailable', 'the codec for untyped values is not loaded');

export function untyped(): UntypedCodec {
  if (!codec) throw NOT_LOADED;
  return codec;
}
