import { DubboError, show } from '../../../../shared/errors.ts';
import { any, typeNamed } from '../../../../shared/types/any.ts';
import { type AnyType, shapeOf } from '../../../../shared/types/java-type.ts';
import type { Methods } from '../../../../shared/types/methods.ts';
import { enumType, object } from '../../../../shared/types/objects.ts';
import { reachableClasses } from '../../../../shared/types/reachable-classes.ts';
import { builtInTypes } from '../../../../shared/types/type-names.ts';
import { JDK_ENUMS } from '../../../support/jdk-enums.ts';

/** With their constants, because Java throws on any other. */
const jdkEnums = Object.entries(JDK_ENUMS).map(([name, constants]) => enumType(name, constants.split(' ')));

/** The JDK's value classes, by their names on the wire. */
const jdkTypes = new Map<string, AnyType>([
  ...[...builtInTypes.values()].flatMap((type) =>
    type.shape.kind === 'value' ? [[type.shape.wireClass, type] as const] : [],
  ),
  ...jdkEnums.map((type) => [type.javaName(), type] as const),
]);

/** The classes that a service's arguments may name. Java builds any that a request names, before it checks a token. */
export class ClassPolicy {
  readonly #defined: ReadonlyMap<string, AnyType>;
  readonly #isAllowed: (name: string) => boolean;

  constructor(methods: Methods, isAllowed: (name: string) => boolean) {
    this.#defined = classesOf(methods);
    this.#isAllowed = isAllowed;
  }

  /** The type of a class that has one here; nothing for a class that is only allowed. Refuses any other. */
  resolve(className: string): AnyType | undefined {
    const type = jdkTypes.get(className) ?? this.#defined.get(className);
    if (type || this.#isAllowed(className)) return type;
    throw new DubboError('forbidden', `the class ${show(className)} is not allowed; allow it with --allow-class`);
  }
}

/** Every class and enum that a definition names, by name. */
function classesOf(methods: Methods): Map<string, AnyType> {
  const classes = new Map<string, AnyType>();
  for (const [{ kind, className }, type] of reachableClasses([methods])) {
    if (kind !== 'oneOf') classes.set(className, erased(classes.get(className) ?? type, type));
  }
  return classes;
}

/** Two uses of one generic class, as the class alone: what differs between them is what Java has erased. */
function erased(first: AnyType, second: AnyType): AnyType {
  const [a, b] = [shapeOf(first), shapeOf(second)];
  if (a === b || a.kind !== 'object' || b.kind !== 'object') return first;
  const fields = Object.entries({ ...a.fields, ...b.fields }).map(([name, type]) => {
    const other = Object.hasOwn(a.fields, name) ? a.fields[name]! : type;
    if (other.javaName() !== type.javaName()) return [name, any];
    const isCollection = /list|set|map/.test(shapeOf(type).kind);
    return [name, isCollection && shapeOf(other) !== shapeOf(type) ? typeNamed(type.javaName()) : type];
  });
  return object(a.className, Object.fromEntries(fields));
}
