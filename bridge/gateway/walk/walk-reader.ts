import { DubboError, ValueError } from '../../../shared/errors.ts';
import { type Decoder, Reader } from '../../../shared/hessian/reader.ts';

export interface WalkLimits {
  readonly depth: number;
  /** How many times its own size a request may become when its references are written out. */
  readonly expansion: number;
}

const MEBIBYTE = 1024 * 1024;

/** What is known of a list, map or object, for the references to it. */
export interface Extent {
  /** In bytes, with its references written out; -1 until it has ended. */
  size: number;
  readonly start: number;
  readonly expandedBefore: number;
  /** How many objects were open around it. */
  readonly objectsAround: number;
  /** What a JDK value stands for, for the check of one that holds it. */
  value: unknown;
}

/**
 * A reader that builds nothing, and keeps count of what references stand for. Java hashes and prints what it is
 * given, so a few hundred bytes of lists that refer to each other can cost it minutes.
 */
export class WalkReader extends Reader {
  readonly #maxExpansion: number;
  #expanded = 0;
  #openObjects = 0;

  constructor(bytes: Uint8Array, position: number, limits: WalkLimits) {
    super(bytes, position);
    this.maxDepth = limits.depth;
    this.#maxExpansion = Math.min(Math.max(limits.expansion * bytes.length, MEBIBYTE), 64 * MEBIBYTE);
  }

  open(read: unknown, isObject: boolean): Extent {
    const extent = {
      size: -1,
      start: this.position,
      expandedBefore: this.#expanded,
      objectsAround: this.#openObjects,
      value: undefined,
    };
    this.enter(read, extent);
    if (isObject) this.#openObjects++;
    return extent;
  }

  close(extent: Extent): Extent {
    this.leave();
    this.#openObjects = extent.objectsAround;
    extent.size = this.position - extent.start + this.#expanded - extent.expandedBefore;
    return extent;
  }

  walkReference(walker: Decoder<unknown, WalkReader>): Extent {
    const before = this.#expanded;
    const target = this.follow(walker) as Extent;
    // An object may lead back to what holds it. Collections alone doing so overflow Java's stack when it hashes them.
    if (target.size < 0 && target.objectsAround === this.#openObjects)
      throw new ValueError('a collection holds itself');
    this.#expanded = before + Math.max(target.size, 0);
    if (this.#expanded > this.#maxExpansion) {
      throw new DubboError('payload_too_large', 'references expand too far beyond the request (limits.expansion)');
    }
    return target;
  }
}
