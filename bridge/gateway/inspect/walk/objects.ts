import { at, ValueError, withArticle } from '../../../../shared/errors.ts';
import type { ClassDefinition } from '../../../../shared/hessian/reader.ts';
import { ENUM_SET_HANDLER } from '../../../../shared/types/collection-stand-ins.ts';
import { fieldStep } from '../../../../shared/types/fields.ts';
import { type AnyType, misfit, setOwn, shapeOf } from '../../../../shared/types/java-type.ts';
import { type ClassCheck, checkFor, fieldType, requireFields } from './class-checks.ts';
import { walkEnumSet } from './enum-sets.ts';
import type { Extent, WalkReader } from './walk-reader.ts';
import type { Walk, Walker, Walkers } from './walker.ts';

const MAX_FIELDS = 4096;

interface Prepared {
  readonly check: ClassCheck;
  readonly fields: readonly Walker[];
}

/** Walks the objects that stand where one type is declared. */
export class ObjectWalk {
  readonly #declared: AnyType;
  readonly #walkers: Walkers;
  readonly #prepared = new WeakMap<ClassDefinition, Prepared>();

  constructor(declared: AnyType, walkers: Walkers) {
    this.#declared = declared;
    this.#walkers = walkers;
  }

  /** With `leafOnly`, it takes only enums and JDK values: hashing any other key runs code of its class. */
  object(reader: WalkReader, read: Walk, leafOnly = false): Extent {
    const extent = reader.open(read, true);
    reader.builds('');
    const definition = reader.objectHeader();
    if (definition.name === ENUM_SET_HANDLER && !leafOnly) {
      walkEnumSet(reader, definition, this.#declared, this.#walkers);
      return reader.close(extent);
    }
    const { check, fields } = this.#prepared.get(definition) ?? this.#prepare(definition);
    const names = definition.fields;
    if (leafOnly && !check.verify && names.join() !== 'name') throw objectAsKey();
    const values: Values = check.verify && {};
    let i = 0;
    try {
      for (; i < fields.length; i++) {
        if (values || leafOnly) keep(values, names[i]!, fields[i]!, reader);
        else fields[i]!.read(reader);
      }
    } catch (error) {
      throw at(fieldStep(names[i]!), error);
    }
    return finish(reader, extent, check, values);
  }

  /** A map of field names, which Java takes for a class where it can see which is declared. */
  map(reader: WalkReader, { read, visibleAs }: Walker, className: string): Extent {
    if (!visibleAs) {
      throw new ValueError(`in an erased place Java would leave this a map: give it $class, as a ${className}`);
    }
    const extent = reader.open(read, true);
    reader.builds(className);
    reader.mapHeader();
    if (reader.typeName && reader.typeName !== className) throw misfit('a map', this.#declared);
    const check = checkFor(this.#declared, className, this.#walkers.policy);
    const values: Values = check.verify && {};
    const names: string[] = [];
    while (!reader.atEnd()) {
      const name = reader.string();
      const field = this.#walkers.of(fieldType(check, name), 'field');
      if (Object.hasOwn(check.fields, name)) names.push(name);
      try {
        if (values) keep(values, name, field, reader);
        else field.read(reader);
      } catch (error) {
        throw at(fieldStep(name), error);
      }
    }
    requireFields(check, names);
    return finish(reader, extent, check, values);
  }

  #prepare(definition: ClassDefinition): Prepared {
    if (definition.fields.length > MAX_FIELDS) throw new ValueError(`a class has more than ${MAX_FIELDS} fields`);
    const check = checkFor(this.#declared, definition.name, this.#walkers.policy);
    requireFields(check, definition.fields);
    const prepared = {
      check,
      fields: definition.fields.map((name) => this.#walkers.of(fieldType(check, name), 'field')),
    };
    this.#prepared.set(definition, prepared);
    return prepared;
  }
}

export const objectAsKey = (): ValueError => new ValueError("a map key this complex needs the service's definition");

type Values = Record<string, unknown> | undefined;

/** Walks a field of a leaf class and keeps its value. A field of no known type is the name of an enum. */
function keep(values: Values, name: string, field: Walker, reader: WalkReader): void {
  const { kind } = shapeOf(field.type);
  let value: unknown;
  // Java takes nothing but a bare date inside the java.sql classes.
  if (kind === 'date' && reader.peek() !== 'date') throw misfit(withArticle(reader.peek()), field.type);
  if (kind === 'any') value = reader.string();
  else if (kind === 'string' || kind === 'int' || kind === 'long') value = field.type.read(reader);
  else value = (field.read(reader) as Extent | undefined)?.value;
  if (values) setOwn(values, name, value);
}

function finish(reader: WalkReader, extent: Extent, { verify }: ClassCheck, values: Values): Extent {
  reader.close(extent);
  if (values) extent.value = verify?.(values, extent.size);
  return extent;
}
