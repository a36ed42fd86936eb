import { Reader } from '../../../shared/hessian/reader.ts';
import { readTree, type Tree, writeTree } from '../../../shared/hessian/tree.ts';
import { isThrowable } from '../../../shared/types/throwable.ts';
import { buildFrame, type Frame, HEADER_LENGTH, type RequestId, STATUS_OK } from '../../../shared/wire/frame.ts';
import { redactSecrets } from '../../support/logger.ts';

/** The same exception without its stack frames. Class, message, fields and causes stay as Java wrote them. */
export function withoutStackTraces({ bytes }: Frame, id: RequestId): Uint8Array {
  const reader = new Reader(bytes, HEADER_LENGTH);
  const values: Tree[] = [];
  while (reader.position < bytes.length) values.push(readTree(reader));
  const nodes = new Set(values);
  for (const node of nodes) {
    if (typeof node !== 'object' || !node || !('members' in node)) continue;
    if (node.kind === 'object' && isThrowable(node)) {
      node.members = node.members.map((member, i) => {
        if (node.fields[i] === 'stackTrace')
          return { kind: 'list', typeName: '[java.lang.StackTraceElement', members: [] };
        return typeof member === 'string' ? redactMessage(member, node.className) : member;
      });
    }
    for (const member of node.members) nodes.add(member);
  }
  return buildFrame(0, STATUS_OK, id, (writer) => {
    for (const value of values) writeTree(writer, value);
  });
}

// A message may repeat a client's argument, so no pattern here looks at a character more than a few times.
const FRAME_LINE = /^\s+(at [^\s(]+\(.*\)|\.\.\. \d+ (more|common frames omitted))/;
const DUBBO_TEXT = /\.dubbo\.(rpc|remoting)\.|dubbo:\/\/|dubbo version/;

/** Dubbo prints an exception that the client may not have, stack and all, into the message of a `RuntimeException`. */
export function redactMessage(message: string, className: string): string {
  const lines = message.split(/\r?\n/);
  let text = message;
  if (lines.some((line) => FRAME_LINE.test(line))) {
    text = lines
      .filter((line) => !FRAME_LINE.test(line))
      .join('\n')
      .trimEnd();
    // That form says the first part twice.
    const half = text.slice(0, (text.split('\nCaused by: ')[0]!.length - 1) / 2);
    if (half && text.startsWith(`${half}\n${half}`)) text = text.slice(half.length + 1);
  }
  // The failure of a provider's own call to another names where that one is, and with which token.
  if (!DUBBO_TEXT.test(`${className} ${text}`)) return text;
  return redactSecrets(text)
    .replace(/(?<![\w-])[\w-]+:\/\/\S+|(?<=from consumer |to provider )[^\s,]+/g, '[address]')
    .replace(/\b\d{1,3}(\.\d{1,3}){3}(:\d+)?\b|\[[\da-f:]{2,45}\]:\d+|(?<![\w.-])[\w.-]+:\d{4,5}\b/g, '[address]');
}
