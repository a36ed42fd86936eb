// The class file format (JVM specification, chapter 4), as far as it declares types.
import { classRef, erasure, type JavaClass, type JavaMethod } from './declarations.ts';
import { SignatureParser } from './signature.ts';

export interface ClassFile extends JavaClass {
  /** Public, and neither an annotation nor made up by the compiler. */
  isPublic: boolean;
  /** It has one of the annotations with which Dubbo exports an implementation. */
  isExported: boolean;
}

const PUBLIC = 0x1;
const STATIC = 0x8;
const TRANSIENT = 0x80;
const INTERFACE = 0x200;
const ABSTRACT = 0x400;
const SYNTHETIC = 0x1000;
const ANNOTATION = 0x2000;
const ENUM = 0x4000;

const UTF8 = 1;
const CLASS = 7;
/** The length of each other kind of constant, by its tag. */
const CONSTANT_LENGTHS = [0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];

const EXPORTING = /^L(org\/apache|com\/alibaba)\/dubbo\/config\/annotation\/(Dubbo)?Service;$/;

type Attributes = ReadonlyMap<string, Buffer>;

interface Member {
  flags: number;
  name: string;
  descriptor: string;
  attributes: Attributes;
}

export function readClassFile(bytes: Uint8Array): ClassFile {
  const input = new ClassInput(bytes);
  const flags = input.u2();
  const name = input.className(input.u2());
  const superIndex = input.u2();
  const interfaces = input.table(() => classRef(input.className(input.u2())));
  const fields = input.table(() => input.member());
  const methods = input.table(() => input.member());
  const attributes = input.attributes();

  const signatureIn = (attributes: Attributes): SignatureParser | undefined => {
    const signature = attributes.get('Signature');
    return signature && new SignatureParser(input.text(signature.readUInt16BE()));
  };

  function toMethod({ name, descriptor, attributes }: Member): JavaMethod {
    const erased = new SignatureParser(descriptor).method();
    const generic = signatureIn(attributes)?.method();
    const table = attributes.get('MethodParameters');
    const nameIndexes = Array.from({ length: table?.[0] ?? 0 }, (_, i) => table!.readUInt16BE(1 + 4 * i));
    const hasNames = table && nameIndexes.length === erased.parameters.length && !nameIndexes.includes(0);
    return {
      name,
      // A compiler may leave the parameters that it adds out of the signature.
      ...(generic?.parameters.length === erased.parameters.length ? generic : erased),
      erasedParameters: erased.parameters.map(erasure),
      parameterNames: hasNames ? nameIndexes.map((index) => input.text(index)) : undefined,
      deprecated: attributes.has('Deprecated'),
    };
  }

  const superclass = superIndex ? classRef(input.className(superIndex)) : undefined;
  const isCallable = (method: Member): boolean => (method.flags & (PUBLIC | STATIC | SYNTHETIC)) === PUBLIC;
  return {
    name,
    kind: flags & INTERFACE ? 'interface' : flags & ENUM ? 'enum' : flags & ABSTRACT ? 'abstract' : 'class',
    ...(signatureIn(attributes)?.class() ?? { typeParameters: [], superclass, interfaces }),
    fields: fields
      .filter((field) => !(field.flags & (STATIC | TRANSIENT | SYNTHETIC)))
      .map(({ name, descriptor, attributes }) => ({
        name,
        type: (signatureIn(attributes) ?? new SignatureParser(descriptor)).type(),
        deprecated: attributes.has('Deprecated'),
      })),
    methods: flags & INTERFACE ? methods.filter(isCallable).map(toMethod) : [],
    constants: fields.filter((field) => field.flags & ENUM).map((field) => field.name),
    deprecated: attributes.has('Deprecated'),
    isPublic: (flags & (PUBLIC | ANNOTATION | SYNTHETIC)) === PUBLIC,
    isExported: attributes.has('RuntimeVisibleAnnotations') && input.hasText(EXPORTING),
  };
}

/** A cursor over a class file, which starts after the constant pool. */
class ClassInput {
  readonly #bytes: Buffer;
  /** Where each constant's tag is. */
  readonly #constants: number[] = [];
  #position = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    // The version that follows does not matter: releases only add kinds of constants and attributes.
    if (this.#take(8).readUInt32BE() !== 0xcafebabe) throw new Error('it is not a class file');
    const count = this.u2();
    for (let index = 1; index < count; index++) {
      this.#constants[index] = this.#position;
      const tag = this.#bytes[this.#skip(1)]!;
      const length = tag === UTF8 ? this.u2() : CONSTANT_LENGTHS[tag];
      if (!length && tag !== UTF8) throw new Error(`it has a constant of the unknown kind ${tag}`);
      this.#skip(length!);
      // A long or a double takes two places.
      if (tag !== UTF8 && length === 8) index++;
    }
  }

  u2(): number {
    return this.#bytes.readUInt16BE(this.#skip(2));
  }

  table<T>(readEntry: () => T): T[] {
    return Array.from({ length: this.u2() }, readEntry);
  }

  member(): Member {
    return {
      flags: this.u2(),
      name: this.text(this.u2()),
      descriptor: this.text(this.u2()),
      attributes: this.attributes(),
    };
  }

  attributes(): Attributes {
    return new Map(this.table(() => [this.text(this.u2()), this.#take(this.#take(4).readUInt32BE())] as const));
  }

  className(index: number): string {
    return this.text(this.#bytes.readUInt16BE(this.#constant(index, CLASS))).replaceAll('/', '.');
  }

  /** Java's modified UTF-8 encodes each UTF-16 unit by itself, which `TextDecoder` refuses for surrogates. */
  text(index: number): string {
    const start = this.#constant(index, UTF8) + 2;
    return this.#bytes
      .toString('latin1', start, start + this.#bytes.readUInt16BE(start - 2))
      .replace(/[\xc0-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/g, (sequence) => {
        let unit = sequence.charCodeAt(0) & (sequence.length === 2 ? 0x1f : 0x0f);
        for (let i = 1; i < sequence.length; i++) unit = (unit << 6) | (sequence.charCodeAt(i) & 0x3f);
        return String.fromCharCode(unit);
      });
  }

  hasText(pattern: RegExp): boolean {
    return this.#constants.some((start, index) => this.#bytes[start] === UTF8 && pattern.test(this.text(index)));
  }

  #constant(index: number, tag: number): number {
    const start = this.#constants[index];
    if (start === undefined || this.#bytes[start] !== tag) throw new Error('it refers to a constant that it lacks');
    return start + 1;
  }

  #take(length: number): Buffer {
    return this.#bytes.subarray(this.#skip(length), this.#position);
  }

  /** Gives the position from before. */
  #skip(length: number): number {
    if (this.#position + length > this.#bytes.length) throw new Error('it is cut short');
    this.#position += length;
    return this.#position - length;
  }
}
