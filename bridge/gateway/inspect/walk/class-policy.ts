import { DubboError, show } from '../../../../shared/errors.ts';
import { any, typeNamed } from '../../../../shared/types/any.ts';
import { array } from '../../../../shared/types/arrays.ts';
import { type AnyType, shapeOf } from '../../../../shared/types/java-type.ts';
import { long } from '../../../../shared/types/long.ts';
import type { Methods } from '../../../../shared/types/methods.ts';
import { nonNull } from '../../../../shared/types/modifiers.ts';
import { enumType, object } from '../../../../shared/types/objects.ts';
import { reachableClasses } from '../../../../shared/types/reachable-classes.ts';
import { builtInTypes } from '../../../../shared/types/type-names.ts';
import { HESSIAN } from '../../../../shared/types/wire-form.ts';
import { JDK_ENUMS } from '../../../support/jdk-enums.ts';

/** With their constants, because Java throws on any other. */
const jdkEnums = Object.entries(JDK_ENUMS).map(([name, constants]) => enumType(name, constants.split(' ')));

const BIT_SET = object(`${HESSIAN}BitSetHandle`, { words: nonNull(array(long)) });

/** The JDK's value classes, by their names on the wire. */
const jdkTypes = new Map<string, AnyType>([
  ...[...builtInTypes.values()].flatMap((type) =>
    type.shape.kind === 'value' ? [[type.shape.wireClass, type] as const] : [],
  ),
  [BIT_SET.javaName(), BIT_SET],
  ...jdkEnums.map((type) => [type.javaName(), type] as const),
]);

/** The classes that a service's arguments may name. Java builds any that a request names, before it checks a token. */
export class ClassPolicy {
  readonly #defined = new Map<string, AnyType>();
  /** Those that the definition has by name alone. The JDK's are not among them: some do much when they are built. */
  readonly #named = new Set<string>();
  readonly #isAllowed: (name: string, isInDefinition: boolean) => boolean;

  constructor(methods: Methods, isAllowed: (name: string, isInDefinition: boolean) => boolean) {
    this.#isAllowed = isAllowed;
    for (const [shape, type] of reachableClasses([methods])) {
      const { kind, className } = shape;
      if (kind === 'object' || kind === 'enum')
        this.#defined.set(className, erased(this.#defined.get(className) ?? type, type));
      const named = kind === 'open' ? className : shape.kind === 'object' && shape.options.extends;
      if (named && !/^javax?\./.test(named)) this.#named.add(named);
    }
  }

  /** The type of a class that has one here; nothing for a class that is only allowed. Refuses any other. */
  resolve(className: string): AnyType | undefined {
    const type = jdkTypes.get(className) ?? this.#defined.get(className);
    if (type || this.#isAllowed(className, this.#isNamed(className))) return type;
    throw new DubboError('forbidden', `the class ${show(className)} is not allowed; allow it with --allow-class`);
  }

  /** A class's stand-in and its enums are usually nested in it. */
  #isNamed(className: string): boolean {
    return this.#named.has(className) || this.#named.has(className.replace(/\$[^$]+$/, ''));
  }
}

/** Two uses of one generic class, as the class alone: what differs between them is what Java has erased. */
function erased(first: AnyType, second: AnyType): AnyType {
  const [a, b] = [shapeOf(first), shapeOf(second)];
  if (a === b || a.kind !== 'object' || b.kind !== 'object') return first;
  const fields = Object.entries({ ...a.fields, ...b.fields }).map(([name, type]) => {
    const other = Object.hasOwn(a.fields, name) ? a.fields[name]! : type;
    if (other.ownName() !== type.ownName()) return [name, any];
    const isCollection = /list|set|map/.test(shapeOf(type).kind);
    return [name, isCollection && shapeOf(other) !== shapeOf(type) ? typeNamed(type.ownName()) : type];
  });
  return object(a.className, Object.fromEntries(fields), { extends: a.options.extends });
}
