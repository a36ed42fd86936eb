// The class file format (JVM specification, chapter 4), as far as it declares types.

import { decodeInstructions } from './bytecode.ts';
import { type Attributes, ClassInput, type Member } from './class-file-input.ts';
import { type ClassRef, classRef, erasure, type JavaClass, type JavaMethod, type MethodBody } from './declarations.ts';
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

const EXPORTING = /^L(org\/apache|com\/alibaba)\/dubbo\/config\/annotation\/(Dubbo)?Service;$/;

interface Sections {
  input: ClassInput;
  flags: number;
  name: string;
  superIndex: number;
  interfaces: ClassRef[];
  fields: Member[];
  methods: Member[];
  attributes: Attributes;
}

function readSections(bytes: Uint8Array): Sections {
  const input = new ClassInput(bytes);
  return {
    input,
    flags: input.u2(),
    name: input.className(input.u2()),
    superIndex: input.u2(),
    interfaces: input.table(() => classRef(input.className(input.u2()))),
    fields: input.table(() => input.member()),
    methods: input.table(() => input.member()),
    attributes: input.attributes(),
  };
}

/** Few of a jar's classes are ever asked for their code, so until then only their bytes are kept. */
function bodiesIn(bytes: Uint8Array): () => readonly MethodBody[] {
  let bodies: MethodBody[] | undefined;
  return () => {
    if (bodies) return bodies;
    const { input, methods } = readSections(bytes);
    return (bodies = methods.map(({ name, descriptor, flags, attributes }) => ({
      name,
      descriptor,
      isPublic: Boolean(flags & PUBLIC),
      instructions: () => decodeInstructions(attributes.get('Code'), input),
    })));
  };
}

export function readClassFile(bytes: Uint8Array): ClassFile {
  const { input, flags, name, superIndex, interfaces, fields, methods, attributes } = readSections(bytes);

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
      erasedResult: erasure(erased.result),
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
        erasedType: erasure(new SignatureParser(descriptor).type()),
        deprecated: attributes.has('Deprecated'),
      })),
    methods: flags & INTERFACE ? methods.filter(isCallable).map(toMethod) : [],
    constants: fields.filter((field) => field.flags & ENUM).map((field) => field.name),
    deprecated: attributes.has('Deprecated'),
    bodies: bodiesIn(bytes),
    isPublic: (flags & (PUBLIC | ANNOTATION | SYNTHETIC)) === PUBLIC,
    isExported: attributes.has('RuntimeVisibleAnnotations') && input.hasText(EXPORTING),
  };
}
