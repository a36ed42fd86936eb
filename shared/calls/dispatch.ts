import { at, DubboError, messageOf, show, toDubboError, ValueError } from '../errors.ts';
import { Reader } from '../hessian/reader.ts';
import type { CallContext } from '../service.ts';
import { any } from '../types/any.ts';
import { type CallbackShape, isRecord } from '../types/java-type.ts';
import type { MethodDefinition, Methods } from '../types/methods.ts';
import { parametersDescriptor } from '../wire/descriptor.ts';
import { type Frame, HEADER_LENGTH } from '../wire/frame.ts';
import {
  checkAttachments,
  PROTOCOL_VERSION,
  type RequestHead,
  readArguments,
  readHead,
  skipArguments,
} from '../wire/request.ts';
import { buildResult, EXCEPTION, VALUE } from '../wire/response.ts';
import { LISTENER_ATTACHMENT } from './listeners.ts';

/** Makes the object on which an implementation calls back the caller's listener of this id. */
export type ListenerFactory = (id: number, shape: CallbackShape) => object;

/** A request for something that is implemented here: a provider's method, a mock or a listener. */
export class IncomingCall {
  readonly frame: Frame;
  readonly head: RequestHead;
  readonly attachments: Readonly<Record<string, unknown>>;
  readonly #argumentsStart: number;

  /** Throws `bad_request` for a body that cannot be read. */
  constructor(frame: Frame) {
    this.frame = frame;
    const reader = new Reader(frame.bytes, HEADER_LENGTH);
    try {
      this.head = readHead(reader);
      this.#argumentsStart = reader.position;
      // The attachments come last, yet hold the group, which decides the definition that the arguments are read by.
      skipArguments(reader, this.head.descriptor);
      const attachments = any.read(reader);
      this.attachments = isRecord(attachments) ? attachments : {};
    } catch (error) {
      throw toDubboError(error, 'bad_request');
    }
  }

  /**
   * Runs the method of `implementation` that the request names, and gives the response frame. What the method throws
   * is in that frame. It rejects with `not_found`, `bad_request` or `bad_response` for the caller to report.
   */
  async run(
    methods: Methods,
    implementation: object,
    withAttachments: boolean,
    listenerFor?: ListenerFactory,
  ): Promise<Uint8Array> {
    const [key, definition] = findMethod(methods, this.head.method, this.head.descriptor) ?? [];
    const handler = key && (implementation as Record<string, unknown>)[key];
    if (!definition || typeof handler !== 'function') {
      throw new DubboError('not_found', `there is no method ${show(this.head.method)} with these parameter types`);
    }
    const args = this.#readArguments(definition, listenerFor);
    const context: CallContext = { attachments: this.attachments, replyAttachments: {} };
    let outcome = VALUE;
    let value: unknown;
    try {
      value = await handler.call(implementation, ...args, context);
    } catch (error) {
      outcome = EXCEPTION;
      value = error instanceof Error ? error : new Error(messageOf(error));
    }
    try {
      const attachments = withAttachments ? { ...context.replyAttachments, dubbo: PROTOCOL_VERSION } : undefined;
      checkAttachments(attachments);
      return buildResult(this.frame, outcome, outcome === VALUE ? definition.result : any, value, attachments);
    } catch (error) {
      throw toDubboError(at('result', error), 'bad_response', true);
    }
  }

  #readArguments({ parameters }: MethodDefinition, listenerFor: ListenerFactory | undefined): unknown[] {
    try {
      const args = readArguments(new Reader(this.frame.bytes, this.#argumentsStart), parameters);
      for (const [i, { shape }] of parameters.entries()) {
        if (shape.kind === 'callback' && listenerFor) args[i] = listenerFor(this.#listenerId(i), shape);
      }
      return args;
    } catch (error) {
      throw toDubboError(error, 'bad_request');
    }
  }

  #listenerId(parameter: number): number {
    const text = this.attachments[LISTENER_ATTACHMENT + parameter];
    const id = Number(text) | 0;
    if (text === `${id}`) return id;
    throw new ValueError(`args[${parameter}]: the caller did not send this parameter as a callback`);
  }
}

const indexes = new WeakMap<Methods, Map<string, [key: string, definition: MethodDefinition]>>();

/** Finds a method as Java does: by its name there, and its parameter types. */
export function findMethod(
  methods: Methods,
  name: string,
  descriptor: string,
): [key: string, definition: MethodDefinition] | undefined {
  let index = indexes.get(methods);
  if (!index) {
    index = new Map();
    for (const [key, method] of Object.entries(methods)) {
      index.set(`${method.name ?? key}(${parametersDescriptor(method.parameters)})`, [key, method]);
    }
    indexes.set(methods, index);
  }
  return index.get(`${name}(${descriptor})`);
}
