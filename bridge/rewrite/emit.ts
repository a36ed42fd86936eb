import { DubboError, ValueError } from '../../shared/errors.ts';
import { Reader } from '../../shared/hessian/reader.ts';
import { ScalarWriter } from '../../shared/hessian/scalar-writer.ts';
import { skipValue } from '../../shared/hessian/skip.ts';
import { STEP_SIZE, type Steps } from '../support/steps.ts';
import { Container, type Layout } from './container.ts';

export interface EmitOptions {
  /** Up to Dubbo 3.2, Java's reader gives a UUID no number. What it would look for in the wrong place is copied. */
  readonly isForJava: boolean;
  /** In bytes. Only those copies can make the output much larger than the input. */
  readonly limit: number;
}

/**
 * Writes the members of `root` as one stream, with its own numbers for classes, types and references. A shared
 * container is written where it now comes first. It leaves its marks on the containers, so it takes each only once.
 */
export function* emit(root: Container, options: EmitOptions): Steps<Uint8Array> {
  const output = new Emitter(root, options);
  while (output.writeSome()) yield;
  return output.take();
}

class Emitter extends ScalarWriter {
  readonly #options: EmitOptions;
  readonly #classes = new Map<Layout, number>();
  readonly #types = new Map<string, number>();
  /** The containers that have not ended, each with the index of its next member. */
  readonly #open: Container[];
  readonly #next = [0];
  #reader: Reader;
  #containers = 0;
  #miscountedFrom = Infinity;

  constructor(root: Container, options: EmitOptions) {
    super();
    this.#options = options;
    this.#open = [root];
    this.#reader = new Reader(root.source);
  }

  /** Whether there is more. */
  writeSome(): boolean {
    const stepEnd = this.length + STEP_SIZE;
    while (this.#open.length && this.length < stepEnd) this.#writeNext(this.#open.length - 1);
    const { limit } = this.#options;
    if (this.length > limit)
      throw new DubboError('payload_too_large', `the rewritten values are above the limit of ${limit} bytes`);
    return this.#open.length > 0;
  }

  #writeNext(depth: number): void {
    const container = this.#open[depth]!;
    const member = container.members[this.#next[depth]!++];
    if (typeof member === 'number') this.#copyScalars(container, member, depth);
    else if (member instanceof Container) this.#writeContainer(member);
    else if (member) this.raw(member);
    else {
      if (container.kind === 'map') this.byte(0x5a);
      container.isOpen = false;
      this.#open.pop();
      this.#next.pop();
    }
  }

  /** Those that follow each other in the input go in one piece. */
  #copyScalars({ source, members }: Container, start: number, depth: number): void {
    const reader = this.#reader.bytes === source ? this.#reader : (this.#reader = new Reader(source));
    reader.position = start;
    skipValue(reader);
    while (members[this.#next[depth]!] === reader.position && reader.position - start < STEP_SIZE) {
      this.#next[depth]!++;
      skipValue(reader);
    }
    this.raw(source.subarray(start, reader.position));
  }

  #writeContainer(container: Container): void {
    const { kind, layout, members, number } = container;
    if (number >= 0 && number < this.#miscountedFrom) {
      this.byte(0x51);
      return this.int(number);
    }
    if (container.isOpen) throw new ValueError('a cycle that follows a UUID cannot be rewritten for Java');
    if (this.#options.isForJava && layout.name === 'java.util.UUID')
      this.#miscountedFrom = Math.min(this.#miscountedFrom, this.#containers);
    container.number = this.#containers++;
    container.isOpen = true;
    this.#open.push(container);
    this.#next.push(0);
    if (kind === 'object') return this.#objectHeader(layout);
    if (kind === 'map') this.byte(layout.name ? 0x4d : 0x48);
    else this.byte(layout.name ? 0x56 : 0x58);
    if (layout.name) this.#type(layout.name);
    if (kind === 'list') this.int(members.length);
  }

  #type(name: string): void {
    const index = this.#types.get(name);
    if (index !== undefined) return this.int(index);
    this.#types.set(name, this.#types.size);
    this.string(name);
  }

  #objectHeader(layout: Layout): void {
    let index = this.#classes.get(layout);
    if (index === undefined) {
      this.#classes.set(layout, (index = this.#classes.size));
      this.#define(layout);
    }
    if (index < 16) return this.byte(0x60 + index);
    this.byte(0x4f);
    this.int(index);
  }

  #define({ name, fields, encoded }: Layout): void {
    if (encoded) return this.raw(encoded);
    this.byte(0x43);
    this.string(name);
    this.int(fields.length);
    for (const field of fields) this.string(field);
  }
}
