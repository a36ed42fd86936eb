import { type Kind, kinds } from '../../shared/hessian/codes.ts';
import type { ClassDefinition } from '../../shared/hessian/reader.ts';
import { ScalarReader } from '../../shared/hessian/scalar-reader.ts';

/**
 * A scalar is never decoded, so it cannot come out as anything else. One from the input is its position there, and a
 * new one is its Hessian. What is referred to twice is the same `Container` twice.
 */
export type Value = number | Uint8Array | Container;

/** A class and the fields that an instance sends. The instances that share one share its definition on the wire. */
export type Layout = Pick<ClassDefinition, 'name' | 'fields'> & Partial<Pick<ClassDefinition, 'encoded'>>;

/** A list, map or object that can be changed and written again. */
export class Container {
  readonly kind: 'list' | 'map' | 'object';
  /** The bytes in which its scalars are. */
  source: Uint8Array;
  /** A list or a map has no fields, and an empty name if it names no class. */
  layout: Layout;
  /** A map's are its keys and values in turn. */
  members: Value[];
  /** Whether the input refers to it. */
  isShared = false;
  /** For the parser and the emitter: whether they are among its members. */
  isOpen = false;
  /** For the emitter: its number in the output. */
  number = -1;

  constructor(kind: Container['kind'], source: Uint8Array, layout: Layout, members: Value[] = []) {
    this.kind = kind;
    this.source = source;
    this.layout = layout;
    this.members = members;
  }

  /** One that holds the same members, and can be changed apart from this one. */
  copy(): Container {
    return new Container(this.kind, this.source, this.layout, this.members.slice());
  }

  isNull(index: number): boolean {
    return this.#scalar(index, 'null') !== undefined;
  }

  /** The member at `index`, if it is a string. */
  text(index: number): string | undefined {
    return this.#scalar(index, 'string')?.string();
  }

  #scalar(index: number, kind: Kind): ScalarReader | undefined {
    const member = this.members[index];
    if (member === undefined || member instanceof Container) return undefined;
    const reader = typeof member === 'number' ? new ScalarReader(this.source, member) : new ScalarReader(member);
    return kinds[reader.bytes[reader.position]!] === kind ? reader : undefined;
  }
}

export const layoutNamed = (name: string): Layout => ({ name, fields: [] });
