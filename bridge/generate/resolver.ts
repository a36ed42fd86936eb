// Decides which `j` type stands for each Java type.
import { isJavaName } from '../../shared/types/checks.ts';
import { builtInTypes, collectionKind } from '../../shared/types/type-names.ts';
import {
  bind,
  type ClassRef,
  erasure,
  isJdk,
  type JavaClass,
  OBJECT,
  selfRef,
  simpleName,
  sortedBy,
  sourceText,
  type TypeRef,
} from './declarations.ts';
import type { Hierarchy } from './hierarchy.ts';
import { isFuture, isOpenEnded, isStateless, isThrowable } from './jdk.ts';
import { methodKeys } from './method-keys.ts';
import type { Method, NamedType, NamedUse, TypeBody, Use } from './model.ts';
import { implementationsOf, isListener, membersOf } from './subclasses.ts';

const ANY: Use = { kind: 'any' };
const MAX_NESTING = 12;

export class Resolver {
  /** One for each class at most. */
  readonly warnings = new Map<string, string>();
  /** The classes and interfaces that turned up as the type of data or of a callback. */
  readonly valueTypes = new Set<string>();
  readonly #classes: Hierarchy;
  /** Bodies are made later, so that a class can hold itself and a long chain of classes needs no deep stack. */
  readonly #pending = new Map<string, () => NamedType>();
  readonly #enclosing: string[] = [];

  constructor(classes: Hierarchy) {
    this.#classes = classes;
  }

  /** Every type that the methods resolved so far can reach. */
  types(): Map<string, NamedType> {
    const types = new Map<string, NamedType>();
    // The loop also reaches what it adds.
    for (const [id, make] of this.#pending) types.set(id, make());
    return types;
  }

  /** `classes` is where the interface is declared: a registry may have several versions of one. */
  methods(owner: ClassRef, classes = this.#classes, mayCallBack = true): Method[] {
    for (const { name } of classes.ancestors(owner)) {
      if (!classes.get(name) && !isJdk(name)) this.#warn(name, `was not found, so ${owner.name} lacks its methods`);
    }
    const callable = classes.methods(owner).filter(({ name }) => {
      if (!isJavaName(name)) this.#warn(`${owner.name}#${name}`, 'is left out: a request cannot name it');
      return isJavaName(name);
    });
    const methods = sortedBy(callable, ({ name, erasedParameters }) => [name, ...erasedParameters].join(' '));
    const keys = methodKeys(methods);
    return methods.map((java, i) => ({
      key: keys[i]!,
      java,
      parameters: java.parameters.map((type, place) => {
        const use = (mayCallBack && this.#callback(type)) || this.#use(type);
        return declaredAs(java.erasedParameters[place]!, type, use);
      }),
      result: this.#result(java.result, `${owner.name}#${java.name}`),
    }));
  }

  #result(type: TypeRef, method: string): Use {
    const value = type.kind === 'class' && isFuture(type.name) ? type.args[0] : type;
    if (!value) return this.#untyped(`the result of ${method}`, 'is a future that does not say of what');
    return erasure(value) === 'java.lang.Void' ? { kind: 'builtIn', javaName: 'void' } : this.#use(value);
  }

  #use(type: TypeRef): Use {
    if (type.kind === 'variable') return type;
    const javaName = erasure(type);
    if (builtInTypes.has(javaName)) return { kind: 'builtIn', javaName };
    if (type.kind === 'class') return this.#collection(type) ?? this.#class(type);
    // An array goes by the name of its elements' class.
    return { kind: 'array', element: declaredAs(erasure(type.element), type.element, this.#use(type.element)) };
  }

  /** Hessian sends the elements of a class that extends a collection, and none of its fields. */
  #collection(type: ClassRef): Use | undefined {
    const javaName = type.name;
    const base = this.#classes
      .ancestors(type)
      .find(({ name }) => collectionKind(name) && (name === javaName || name !== 'java.lang.Iterable'));
    if (!base) return undefined;
    const [first = ANY, second = ANY] = this.#arguments(type, base.args);
    const kind = collectionKind(base.name)!;
    return kind === 'map' ? { kind, javaName, key: first, value: second } : { kind, javaName, element: first };
  }

  #class(type: ClassRef): Use {
    const { name } = type;
    const declaration = this.#classes.get(name);
    const root = this.#classes.superclasses(type).at(-1)!.name;
    if (isOpenEnded(name) || isThrowable(root)) return ANY;
    if (!declaration) return this.#untyped(name, isJdk(name) ? 'has no builder' : 'was not found');
    if (declaration.obscurity) return this.#untyped(name, declaration.obscurity);
    if (!isJavaName(name)) return this.#untyped(name, 'has a name that Java source could not');
    if (declaration.kind === 'enum') {
      return this.#named(type, '', () => ({ kind: 'enum', constants: declaration.constants }));
    }
    if (builtInTypes.has(root)) return this.#untyped(name, `extends ${root}`);

    const implementations = implementationsOf(this.#classes, declaration);
    if (implementations.length) this.valueTypes.add(name);
    if (implementations.some(({ kind }) => kind === 'enum')) {
      return this.#untyped(name, 'is implemented by an enum');
    }
    const { members, isSpecial } = membersOf(this.#classes, type);
    if (members.some((member) => member.name !== name)) {
      const suffix = isSpecial ? argumentsSuffix(type) : declaration.kind === 'class' ? 'OrSubclass' : '';
      const body = (): TypeBody => ({ kind: 'oneOf', members: members.map((member) => this.#object(member)) });
      return this.#named(type, suffix, body, `${name} of ${members.map((member) => member.name).join()}`);
    }
    if (declaration.kind !== 'interface') return this.#object(type);
    return this.#untyped(name, 'is an interface that no serializable class in the jars implements');
  }

  #object(type: ClassRef): NamedUse {
    return this.#named(type, '', (declaration) => {
      const root = this.#classes.superclasses(type).at(-1)!.name;
      if (root !== type.name && !isStateless(root)) this.#warn(root, `was not found, so ${type.name} lacks its fields`);
      const fields = this.#classes.fields(selfRef(declaration)).flatMap(({ name, type: fieldType, deprecated }) => {
        if (name !== '$class') return { name, type: this.#use(fieldType), deprecated: Boolean(deprecated) };
        this.#warn(`${type.name}.$class`, 'is left out: that key names the class of a value');
        return [];
      });
      return { kind: 'object', fields };
    });
  }

  #callback(type: TypeRef): Use | undefined {
    if (type.kind !== 'class' || !isListener(this.#classes, type) || this.#collection(type)) return undefined;
    this.valueTypes.add(type.name);
    const id = `callback ${sourceText(type)}`;
    this.#pending.set(id, () => ({
      kind: 'callback',
      className: type.name,
      suffix: argumentsSuffix(type),
      deprecated: Boolean(this.#classes.get(type.name)!.deprecated),
      typeParameters: [],
      methods: this.methods(type, this.#classes, false),
    }));
    return { kind: 'named', id, args: [] };
  }

  #named(type: ClassRef, suffix: string, body: (declaration: JavaClass) => TypeBody, id = type.name): NamedUse {
    const declaration = this.#classes.get(type.name)!;
    const { name: className, typeParameters, deprecated = false } = declaration;
    const names = typeParameters.map(({ name }) => name);
    if (!this.#pending.has(id)) {
      this.#pending.set(id, () => ({ className, suffix, deprecated, typeParameters: names, ...body(declaration) }));
    }
    return { kind: 'named', id, args: this.#arguments(type, [...bind(typeParameters, type.args).values()]) };
  }

  /**
   * A type can turn up among its own arguments without end, as `class Tree extends HashMap<String, Tree>` does, and
   * a raw `Node<T extends Node<T>>`. There they are `j.any`.
   */
  #arguments(type: ClassRef, args: readonly TypeRef[]): Use[] {
    const text = sourceText(type);
    if (this.#enclosing.includes(text) || this.#enclosing.length > MAX_NESTING) return args.map(() => ANY);
    this.#enclosing.push(text);
    const uses = args.map((arg) => this.#use(arg));
    this.#enclosing.pop();
    return uses;
  }

  #untyped(subject: string, reason: string): Use {
    this.#warn(subject, `${reason}, so it is j.any`);
    return ANY;
  }

  #warn(subject: string, predicate: string): void {
    if (!this.warnings.has(subject)) this.warnings.set(subject, `${subject} ${predicate}`);
  }
}

/** Keeps the name that Java expects, where the `j` type goes by another. */
function declaredAs(javaName: string, type: TypeRef, use: Use): Use {
  const ownName = use.kind === 'any' ? OBJECT.name : erasure(type);
  return ownName === javaName ? use : { kind: 'declared', javaName, type: use };
}

const argumentsSuffix = ({ args }: ClassRef): string =>
  args.length ? `Of${args.map((arg) => simpleName(erasure(arg)).replaceAll('[]', 'Array')).join('And')}` : '';
