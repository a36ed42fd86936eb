import type { OutgoingHttpHeaders } from 'node:http2';
import type { Call, RemoteMethod } from '../../../shared/calls/call.ts';
import { DubboError, show } from '../../../shared/errors.ts';
import { parseDescriptor } from '../../../shared/wire/descriptor.ts';
import type { Attachments } from '../../../shared/wire/request.ts';
import type { Attempt, Destination } from '../connection.ts';
import { headerValue, withAttachments } from './headers.ts';
import { encodeFixedFields } from './wrapper.ts';

export const NO_STREAMS = 'a method with a StreamObserver cannot be called: only unary calls go over Triple';
export const NO_PROTOBUF = 'a protobuf service cannot be called: only plain Java interfaces go over Triple';

/** `grpc-timeout` has eight digits. */
const MAX_TIMEOUT = 99_999_999;

/** What is the same in the requests for one method. Worked out once, so a call only copies it. */
export class Envelope {
  /** As `Class.getName` spells them. */
  readonly types: readonly string[];
  readonly fixedFields: Uint8Array;
  readonly #fixedHeaders: Record<string, string>;
  #last: { attachments: Attachments | undefined; timeout: number; headers: OutgoingHttpHeaders } | undefined;

  constructor(destination: Destination, method: RemoteMethod) {
    const { path, service, token, application, isListed } = destination;
    const descriptors = method.descriptor.match(/\[*(L[^;]*;|.)/g) ?? [];
    this.types = descriptors.map((one) => (one[0] === '[' ? one.replaceAll('/', '.') : parseDescriptor(one)[0]!));
    if (this.types.some((type) => type.endsWith('.StreamObserver'))) throw new DubboError('bad_request', NO_STREAMS);
    if (destination.isProtobuf || this.types.some((type) => type.startsWith('com.google.protobuf.')))
      throw new DubboError('bad_request', NO_PROTOBUF);
    if (!isListed) checkFallback(method);
    // A provider that lacks a version serves any other, unless the version is in the name that it falls back on.
    const isInPath = !isListed && service.version !== '';
    const target = `/${path}${isInPath ? `:${service.version}` : ''}/${method.name}`;
    if (/[^!-~]|[?#%]/.test(target))
      throw new DubboError('invalid_argument', `over Triple, ${show(target)} is not a path`);
    this.fixedFields = encodeFixedFields(this.types);
    this.#fixedHeaders = {
      ':method': 'POST',
      ':path': target,
      'content-type': 'application/grpc+proto',
      te: 'trailers',
      'tri-consumer-appname': headerValue("the application's name", application),
      ...(service.version && !isInPath && { 'tri-service-version': headerValue('a version', service.version) }),
      ...(service.group && { 'tri-service-group': headerValue('a group', service.group) }),
      ...(token && { token: headerValue('a token', token) }),
    };
  }

  /** Successive calls mostly bring the same attachments and timeout, and get the same object. */
  headers({ request: { attachments }, timeout }: Call): OutgoingHttpHeaders {
    const last = this.#last;
    if (last && last.attachments === attachments && last.timeout === timeout) return last.headers;
    const milliseconds = Math.min(Math.ceil(timeout), MAX_TIMEOUT);
    const fixed = { ...this.#fixedHeaders, 'grpc-timeout': `${milliseconds}m`, timeout: `${milliseconds}` };
    const headers = withAttachments(fixed, attachments);
    this.#last = { attachments, timeout, headers };
    return headers;
  }
}

/**
 * What is left of the fallback: a group that is not there gives way to no group, and no version to any service of the
 * interface. A client could use either to get from what is exposed to what is not.
 */
function checkFallback({ exposed, service }: RemoteMethod): void {
  if (!exposed || exposed.version === exposed.group) return;
  if (service.version && (exposed.version || !service.group)) return;
  throw new DubboError(
    'forbidden',
    'a Triple provider falls back to another version or group, so expose must name both, as in eu/com.example.Users:1.0.0 or /com.example.Users:0.0.0',
  );
}

const envelopes = new WeakMap<Destination, Envelope>();

/** It throws a `DubboError` for a call that cannot go over Triple. */
export function envelopeOf({ destination, call }: Attempt): Envelope {
  if (call.request.listeners) throw new DubboError('bad_request', 'Triple has no callbacks; a listener needs dubbo://');
  let envelope = envelopes.get(destination);
  if (!envelope) envelopes.set(destination, (envelope = new Envelope(destination, call.request.method)));
  return envelope;
}
