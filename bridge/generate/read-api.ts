// From jars and registries to the model: which interfaces are services, and what their types are.
import { DubboError } from '../../shared/errors.ts';
import { isJavaName } from '../../shared/types/checks.ts';
import type { ClassFile } from './class-file.ts';
import { classRef, type JavaClass, sortedBy, type Warn } from './declarations.ts';
import { Hierarchy } from './hierarchy.ts';
import type { Include } from './include.ts';
import { type Jar, readJar } from './jar.ts';
import { jdkEnums } from './jdk.ts';
import { type Api, type Service, typesReachedBy, type Use } from './model.ts';
import type { Published } from './registry.ts';
import { Resolver } from './resolver.ts';

/** Stated for the services of jars, and a filter on those of a registry. */
export interface Coordinates {
  version?: string | undefined;
  group?: string | undefined;
}

export interface ReadOptions extends Coordinates {
  /** Where a registry's definitions are, if not in it. */
  metadataCenter?: string | undefined;
  /** Warnings are only about what these methods use. */
  isUsed?: ((service: string, method: string) => boolean) | undefined;
}

const isRegistry = (source: string): boolean => /^[a-z][\w+.-]+:\/\//i.test(source);

export async function readApi(
  sources: readonly string[],
  include: Include,
  warn: Warn,
  wanted: ReadOptions = {},
): Promise<Api> {
  const jars: Jar[] = [];
  const registries: Published[] = [];
  for (const source of sources) {
    if (/^dubbo:\/\//i.test(source))
      throw new DubboError('invalid_argument', 'a provider does not tell its types: name its API jar or its registry');
    if (!isRegistry(source)) jars.push(await readJar(source, warn));
    else
      registries.push(
        await (await import('./registry.ts')).readRegistry(source, include.covers, warn, wanted.metadataCenter),
      );
  }
  return resolveApi(jars, registries, include, warn, wanted);
}

function resolveApi(
  jars: readonly Jar[],
  registries: readonly Published[],
  include: Include,
  warn: Warn,
  wanted: ReadOptions,
): Api {
  const classes = new Hierarchy([...jdkEnums, ...[...jars, ...registries].flatMap((source) => source.classes)]);
  const published = registries.flatMap(({ services }) => services);
  const resolver = new Resolver(classes);
  const used = new Resolver(classes);
  const usedParameters: Use[] = [];

  function toService(declaration: JavaClass, version: string, group: string, suffix: string): Service {
    const { name } = declaration;
    // A jar says more about an interface than a registry does.
    const isInJar = classes.get(name)?.kind === 'interface';
    const owner = isInJar ? classes : new Hierarchy([declaration]);
    const methods = resolver.methods(classRef(name), owner);
    const only = (method: string): boolean => wanted.isUsed?.(name, method) ?? true;
    if (!wanted.isUsed || methods.some(({ java }) => only(java.name)))
      usedParameters.push(...used.methods(classRef(name), owner, { only }).flatMap(({ parameters }) => parameters));
    return { className: name, suffix, deprecated: Boolean(classes.get(name)?.deprecated), version, group, methods };
  }

  const fromJars = servicesIn(jars, classes, include)
    .filter(({ name }) => !published.some(({ declaration }) => declaration.name === name))
    .map((declaration) => toService(declaration, wanted.version ?? '', wanted.group ?? '', ''));
  const fromRegistries = published
    .filter(({ version, group }) => (wanted.version ?? version) === version && (wanted.group ?? group) === group)
    .map(({ declaration, version, group }, _, all) => {
      const hasSiblings = all.filter((other) => other.declaration.name === declaration.name).length > 1;
      const parts = hasSiblings ? [group, version].filter(Boolean) : [];
      return toService(declaration, version, group, parts.map((part) => `_${part}`).join(''));
    });

  const types = resolver.types();
  const inArguments = typesReachedBy(usedParameters, used.types());
  for (const [, warning] of sortedBy(used.warnings, ([subject]) => subject)) warn(warning);
  for (const [name, fields] of sortedBy(used.unreadInitialisers, ([subject]) => subject)) {
    if (inArguments.has(name))
      warn(`${name} has initial values that cannot be read, so always send ${fields.join(', ')}`);
  }
  const services = [...fromJars, ...fromRegistries];
  // Where an interface is both, the service keeps the name.
  for (const type of types.values()) {
    if (services.some(({ className }) => className === type.className)) type.suffix ||= 'Value';
  }
  return { services, types };
}

/** Nothing marks an interface as a service. Unless it is asked for by name, one that serves another purpose is none. */
function servicesIn(jars: readonly Jar[], classes: Hierarchy, include: Include): ClassFile[] {
  const offered = new Set(jars.flatMap((jar) => jar.offered));
  const isGenericBase = ({ name, typeParameters }: JavaClass): boolean =>
    typeParameters.length > 0 && classes.descendants(name).some(({ kind }) => kind === 'interface');
  const mayServe = (type: ClassFile): boolean =>
    (include.isGiven ? include.covers(type.name) : offered.has(type.name)) &&
    type.isPublic &&
    !isGenericBase(type) &&
    classes.methods(classRef(type.name)).length > 0;
  const candidates = jars
    .flatMap((jar) => jar.classes)
    .filter((type) => type.kind === 'interface' && classes.get(type.name) === type && isJavaName(type.name))
    .filter((type) => include.names(type.name) || mayServe(type));

  const trial = new Resolver(classes);
  for (const { name } of candidates) trial.methods(classRef(name));
  trial.types();
  // A library may pass its services around, where they look like callbacks.
  const isValue = (name: string): boolean => trial.valueTypes.has(name) && !name.endsWith('Service');
  const services = candidates.filter(({ name }) => include.names(name) || !isValue(name));
  return sortedBy(services, ({ name }) => name);
}
