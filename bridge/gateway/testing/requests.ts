// Requests as a client other than ours might write them, valid or not.
import { type Tree, writeTree } from '../../../shared/hessian/tree.ts';
import { buildFrame, REQUEST, type RequestId, TWO_WAY } from '../../../shared/wire/frame.ts';

export const int = (value: number): Tree => ({ kind: 'int', value });
export const list = (members: Tree[], typeName = ''): Tree => ({ kind: 'list', typeName, members });
export const map = (entries: Record<string, Tree>, typeName = ''): Tree => ({
  kind: 'map',
  typeName,
  members: Object.entries(entries).flat(),
});
export const object = (className: string, fields: Record<string, Tree> = {}): Tree => ({
  kind: 'object',
  className,
  fields: Object.keys(fields),
  members: Object.values(fields),
});

/** Bytes that go into the stream as they are. */
export const raw = (hex: string): Raw => ({ raw: Buffer.from(hex.replaceAll(' ', ''), 'hex') });
export type Raw = { raw: Uint8Array };

export const STRING = 'Ljava/lang/String;';
export const OBJECT = 'Ljava/lang/Object;';

export interface PlainRequest {
  service: string;
  method: string;
  descriptor?: string;
  /** A node that occurs twice is written as a reference the second time. */
  args?: readonly (Tree | Raw)[];
  attachments?: Tree | Raw;
  version?: string;
  protocol?: string;
  flags?: number;
}

export function request(call: PlainRequest, id: RequestId = { idHigh: 0, idLow: 0 }): Uint8Array {
  const { protocol = '2.0.2', service, version = '0.0.0', method, descriptor = '', args = [] } = call;
  const frame = buildFrame(REQUEST | TWO_WAY, 0, id, (writer) => {
    for (const value of [protocol, service, version, method, descriptor, ...args, call.attachments ?? map({})]) {
      if (typeof value === 'object' && value && 'raw' in value) writer.raw(value.raw);
      else writeTree(writer, value);
    }
  }).slice();
  frame[2] = call.flags ?? frame[2]!;
  return frame;
}

/** Lists that each hold the one before twice: a few bytes a level, and twice the size when written out. */
export function doubling(levels: number): Tree {
  let value = list([]);
  for (let i = 0; i < levels; i++) value = list([value, value]);
  return value;
}

export const nested = (levels: number): Raw => raw(`${'79'.repeat(levels - 1)}78`);
