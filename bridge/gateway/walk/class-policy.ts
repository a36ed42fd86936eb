import { DubboError, show } from '../../../shared/errors.ts';
import { type AnyType, shapeOf } from '../../../shared/types/java-type.ts';
import type { Methods } from '../../../shared/types/methods.ts';
import { builtInTypes } from '../../../shared/types/type-names.ts';

/** Collections that take any member without throwing, and the interfaces that stand for them. */
const PLAIN_COLLECTION =
  /^java\.util\.(Collection|List|ArrayList|LinkedList|Vector|Arrays\$ArrayList|Collections\$Empty(List|Set|Map)|(Linked)?Hash(Set|Map)|Set|Map)$/;
const JDK_ENUM = /^java\.(time\.(DayOfWeek|Month|temporal\.ChronoUnit)|util\.concurrent\.TimeUnit|math\.RoundingMode)$/;

export const isPlainCollection = (name: string): boolean => PLAIN_COLLECTION.test(name);

/** The types of the JDK's value classes, by their names on the wire. */
const valueTypes = new Map(
  [...builtInTypes.values()].flatMap((type) => (type.shape.kind === 'value' ? [[type.shape.wireClass, type]] : [])),
);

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
    const type = valueTypes.get(className) ?? this.#defined.get(className);
    if (type || JDK_ENUM.test(className) || this.#isAllowed(className)) return type;
    throw new DubboError('forbidden', `the class ${show(className)} is not allowed; allow it with --allow-class`);
  }
}

/** A generic class that refers to itself is a new type at every step, so each name is followed only this often. */
const MAX_VARIANTS = 256;

/** Every class and enum that a definition names, at any depth. */
function classesOf(methods: Methods): Map<string, AnyType> {
  const classes = new Map<string, AnyType>();
  const variants = new Map<string, number>();
  const queue = new Set(typesOf(methods));
  for (const type of queue) {
    const shape = shapeOf(type);
    let inner: readonly AnyType[] = [];
    if (shape.kind === 'object' || shape.kind === 'enum') {
      const seen = variants.get(shape.className) ?? 0;
      variants.set(shape.className, seen + 1);
      if (!seen) classes.set(shape.className, type);
      if (shape.kind === 'object' && seen < MAX_VARIANTS) inner = Object.values(shape.fields);
    } else if ('element' in shape) inner = [shape.element];
    else if (shape.kind === 'map') inner = [shape.key, shape.value];
    else if (shape.kind === 'oneOf') inner = shape.members;
    else if (shape.kind === 'callback') inner = typesOf(shape.methods as Methods);
    for (const next of inner) queue.add(next);
  }
  return classes;
}

const typesOf = (methods: Methods): AnyType[] =>
  Object.values(methods).flatMap(({ parameters, result }) => [...parameters, result]);
