import { DubboError } from '../errors.ts';
import { int32At } from '../hessian/scalar-reader.ts';
import { type Allocate, allocateNew } from '../hessian/scalar-writer.ts';
import { Frame, HEADER_LENGTH } from './frame.ts';

/**
 * Cuts a stream of bytes into frames, wherever its chunks end. A frame that lies within one chunk is a view of it;
 * any other is copied once. A body over `payload` is never held: its frame is reported with the header alone.
 */
export class FrameSplitter {
  payload: number;
  readonly #onFrame: (frame: Frame) => void;
  readonly #allocate: Allocate;
  /** The header or the frame that is being gathered, and how much of it has come. */
  partial: Uint8Array | undefined;
  filled = 0;
  #toSkip = 0;

  constructor(payload: number, onFrame: (frame: Frame) => void, allocate = allocateNew) {
    this.#allocate = allocate;
    this.payload = payload;
    this.#onFrame = onFrame;
  }

  /** Throws if the stream is not Dubbo's. There is no way back into step after that. */
  push(chunk: Uint8Array): void {
    for (let position = 0; position < chunk.length; ) position = this.take(chunk, position);
  }

  /** Takes the chunk from `position` on, as far as the end of one frame at most, and says how far that was. */
  take(chunk: Uint8Array, position: number): number {
    const available = chunk.length - position;
    if (this.#toSkip) {
      const skipped = Math.min(this.#toSkip, available);
      this.#toSkip -= skipped;
      return position + skipped;
    }
    const length = this.partial || available < HEADER_LENGTH ? Infinity : HEADER_LENGTH + bodyLength(chunk, position);
    if (length > available || length > HEADER_LENGTH + this.payload)
      return position + this.#gather((this.partial ??= new Uint8Array(HEADER_LENGTH)), chunk.subarray(position));
    // Not `subarray`, which would give Node's slower subclass for its chunks.
    this.#onFrame(new Frame(new Uint8Array(chunk.buffer, chunk.byteOffset + position, length)));
    return position + length;
  }

  #gather(partial: Uint8Array, source: Uint8Array): number {
    const taken = Math.min(source.length, partial.length - this.filled);
    partial.set(source.subarray(0, taken), this.filled);
    this.filled += taken;
    // A few bytes of something else should not pass for the start of a header.
    if (partial[0] !== 0xda) throw notDubbo();
    if (this.filled < partial.length) return taken;

    const missing = HEADER_LENGTH + bodyLength(partial, 0) - partial.length;
    if (missing && missing <= this.payload) {
      this.partial = this.#allocate(HEADER_LENGTH + missing);
      this.partial.set(partial);
    } else {
      this.#toSkip = missing;
      this.partial = undefined;
      this.filled = 0;
      this.#onFrame(new Frame(partial));
    }
    return taken;
  }
}

const notDubbo = (): DubboError => new DubboError('bad_response', 'the peer sent bytes that are not a Dubbo frame');

function bodyLength(bytes: Uint8Array, start: number): number {
  const length = int32At(bytes, start + 12);
  if (bytes[start] !== 0xda || bytes[start + 1] !== 0xbb || length < 0) throw notDubbo();
  return length;
}
