import { DubboError, ValueError } from '../../../../shared/errors.ts';
import { type Decoder, Reader, type Slot } from '../../../../shared/hessian/reader.ts';
import type { AnyType } from '../../../../shared/types/java-type.ts';

export interface WalkLimits {
  readonly depth: number;
  /** How many times its own size a request may become when its references are written out. */
  readonly expansion: number;
  /** Lists, maps and objects in one request. */
  readonly objects: number;
}

const MEBIBYTE = 1024 * 1024;

/**
 * By reference number, the class that Java builds; empty for an object, which names its own. A walk runs to its end
 * before the next begins, so all share one table.
 */
const built: string[] = [];

/** What is known of a list, map or object, for the references to it. */
export interface Extent {
  /** In bytes, with its references written out; -1 until it has ended. */
  size: number;
  readonly start: number;
  readonly expandedBefore: number;
  /** How many objects were open around it. */
  readonly objectsAround: number;
  /** For the check of a JDK value that holds this one: what it stands for, or the first number in a list. */
  value: unknown;
}

/**
 * A reader that builds nothing, and keeps count of what references stand for. Java hashes and prints what it is
 * given, so a few hundred bytes of lists that refer to each other can cost it minutes.
 */
export class WalkReader extends Reader {
  readonly #maxExpansion: number;
  #objectsLeft: number;
  #expanded = 0;
  #openObjects = 0;
  /** Above zero while bytes are walked again for a reference, which Java does not do. */
  #following = 0;
  #builtCount = 0;
  #named: Map<string, AnyType> | undefined;

  constructor(bytes: Uint8Array, position: number, limits: WalkLimits) {
    super(bytes, position);
    this.maxDepth = limits.depth;
    this.#objectsLeft = limits.objects;
    this.#maxExpansion = Math.min(Math.max(limits.expansion * bytes.length, MEBIBYTE), 64 * MEBIBYTE);
  }

  /** An empty list takes one byte to send, and a hundred to keep track of. */
  override enter(read: unknown, value?: unknown): Slot {
    if (--this.#objectsLeft < 0)
      throw new DubboError('payload_too_large', 'the request has too many lists, maps and objects (limits.objects)');
    return super.enter(read, value);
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

  /** Call once for each `open`, before the members. */
  builds(className: string): void {
    if (!this.#following) built[this.#builtCount++] = className;
  }

  /** What Java built for the target of the reference that comes next, if that is a list or a map. */
  builtForReference(): string | undefined {
    if (this.#following) return undefined;
    const { position } = this;
    this.position++;
    const index = this.int();
    this.position = position;
    return index < this.#builtCount ? built[index] : undefined;
  }

  /** Judges the type of a list or a map once, since a stream can repeat a long name in two bytes. */
  named<Context>(typeName: string, judge: (typeName: string, context: Context) => AnyType, context: Context): AnyType {
    let type = this.#named?.get(typeName);
    if (!type) (this.#named ??= new Map()).set(typeName, (type = judge(typeName, context)));
    return type;
  }

  walkReference(walker: Decoder<unknown, WalkReader>): Extent {
    const before = this.#expanded;
    this.#following++;
    const target = this.follow(walker) as Extent;
    this.#following--;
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
