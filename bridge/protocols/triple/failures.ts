// What Triple's failures mean. As on `dubbo://`, the text decides: a status alone may be one that a method which did
// run has passed on from a call of its own. Java's text holds addresses and tokens, so it is only the `cause`.
import { constants } from 'node:http2';
import type { RemoteMethod } from '../../../shared/calls/call.ts';
import { DubboError, type ErrorCode } from '../../../shared/errors.ts';
import { exceptionIn, POOL_FULL, TPS_LIMIT } from '../../../shared/wire/failures.ts';
import type { Frame } from '../../../shared/wire/frame.ts';

type Rule = readonly [text: RegExp, code: ErrorCode, ran: boolean, message: string];

const NO_METHOD = 'the provider has no such method with these parameter types';
/** Dubbo 3.1 gives only the signature. */
const NO_GENERIC_METHOD = /^\S+ (No such method |Not unique method for |[\w.$]+\([^()]*\)$)/;
const UNDECODED =
  'the provider could not decode the request: an argument does not fit, or there are too many or too few';

// Each sees the `grpc-status` or the class that was thrown, then the first line of the text. In those that name a
// method, `@` stands for the one that was called.
// biome-ignore format: a table
const rules: readonly Rule[] = [
  [/^12 (Service not found|Invoker for gRPC not found)/, 'not_found', false, 'the provider does not export this service, version and group'],
  [/^(12 Method : @ not found|2 unimplemented method:@$)/, 'not_found', false, NO_METHOD],
  [/^\S+ Forbid invoke remote service \S+ \S+ method @\(\)/, 'forbidden', false, 'the provider refused the token; give it in the address, as ?token='],
  [/^\S+ Failed to invoke method @ in provider \S+ cause: The service using threads greater than/, 'overloaded', false, "the provider's executes limit was reached"],
  [/^\S+ Failed to invoke service \S+\.@ because exceed max service tps/, 'overloaded', false, TPS_LIMIT],
  [/^(2 Server error$|\S+\.http12\.exception\.DecodeException )/, 'bad_request', false, UNDECODED],
  [/^(4 |\S+\.http12\.exception\.HttpRequestTimeout )/, 'timeout', true, 'the provider finished after the timeout'],
  [/^13 Serialize response failed/, 'bad_response', true, 'the provider could not encode the result: a class in it may not be Serializable, or not on its allow-list'],
  [/^2 Response Entity Too Large/, 'payload_too_large', true, "the result is larger than the provider's payload limit"],
  [/^2 Internal Server Error$/, 'provider_error', true, 'the provider could not decode the request or encode the result, and does not say which'],
];

function byRule(kind: string, text: string, { name }: RemoteMethod, cause: Error): DubboError | undefined {
  const line = `${kind} ${text.slice(0, 4096).split('\n', 1)[0]}`;
  if (name === '$invoke' && NO_GENERIC_METHOD.test(line)) return new DubboError('not_found', NO_METHOD, { cause });
  const ownName = new RegExp(`(?<=[ :.])${name.replaceAll('$', '\\$&')}(?=[ (]|$)`, 'g');
  const marked = line.replaceAll('@', '').replace(ownName, '@');
  const rule = rules.find(([pattern]) => pattern.test(pattern.source.includes('@') ? marked : line));
  return rule && new DubboError(rule[1], rule[3], { mayHaveRun: rule[2], cause });
}

/** Nothing if it may be the method's own exception, of which Dubbo 3.1 sends only the message. */
export function statusFailure(status: string, text: string, method: RemoteMethod): DubboError | undefined {
  const cause = new Error(text);
  const failure = byRule(status, text, method, cause);
  if (failure || status === '2') return failure;
  return new DubboError('provider_error', `the provider failed with gRPC status ${Number(status)}`, {
    mayHaveRun: true,
    cause,
  });
}

/** Dubbo also reports failures of its own as if the method had thrown them. Nothing for one that the method did. */
export function thrownFailure(frame: Frame, method: RemoteMethod): DubboError | undefined {
  const thrown = exceptionIn(frame);
  if (thrown.javaClass?.startsWith('org.apache.dubbo.'))
    return byRule(thrown.javaClass, thrown.message, method, thrown);
  // The code that Dubbo generates to call the method failed before it could.
  const isUnfit =
    /^java\.lang\.(ArrayIndexOutOfBounds|ClassCast|NullPointer)Exception: .*\n +at \S+DubboWrap\d+\.invokeMethod\(/.test(
      thrown.stack ?? '',
    );
  return isUnfit ? new DubboError('bad_request', UNDECODED, { cause: thrown }) : undefined;
}

/** What Dubbo 3.3 resets a stream with when it has no thread for it. Earlier releases cancel it. */
const NO_THREAD = 500;

/** For a stream that was reset, on a connection that lives on, before any response. */
export function resetFailure(code: number): DubboError {
  if (code === constants.NGHTTP2_CANCEL || code === NO_THREAD)
    return new DubboError('overloaded', POOL_FULL, { cause: new Error(`the stream was reset with ${code}`) });
  if (code === constants.NGHTTP2_REFUSED_STREAM)
    return new DubboError('unavailable', 'the provider refused the stream');
  return new DubboError('provider_error', `the provider reset the stream with code ${code}`, { mayHaveRun: true });
}
