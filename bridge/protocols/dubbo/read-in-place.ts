import type { OnReadOpts } from 'node:net';
import type { FrameSplitter } from '../../../shared/wire/splitter.ts';

const SLAB_SIZE = 128 * 1024;
/** With less room than this, a read would fetch too little for its system call. */
const LEAST_ROOM = 16 * 1024;

/**
 * Tells a socket where to put what it reads, which saves Node's allocation for each read. Small frames follow each
 * other in a slab, and are never written over. The rest of a large one goes straight into its own buffer, where the
 * splitter's copy of it is from a place to the same place, and costs nothing.
 */
export function readInPlace(splitter: FrameSplitter, onData: (chunk: Uint8Array) => void): OnReadOpts {
  let room: Uint8Array = new Uint8Array(0);
  return {
    buffer() {
      const { partial, filled } = splitter;
      if (partial && partial.length - filled >= LEAST_ROOM) return partial.subarray(filled);
      if (room.length < LEAST_ROOM) room = new Uint8Array(Buffer.allocUnsafeSlow(SLAB_SIZE).buffer);
      return room;
    },
    callback(length, buffer) {
      onData(buffer.subarray(0, length));
      // The start of an unfinished frame has been copied out, so its place is free again.
      if (buffer === room) room = room.subarray(Math.max(0, length - splitter.filled));
      return true;
    },
  };
}
