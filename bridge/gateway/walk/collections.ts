import { at, show, ValueError } from '../../../shared/errors.ts';
import { any, typeNamed } from '../../../shared/types/any.ts';
import { arrayWireName } from '../../../shared/types/arrays.ts';
import { type AnyType, misfit, shapeOf } from '../../../shared/types/java-type.ts';
import { builtInTypes, fromWireName } from '../../../shared/types/type-names.ts';
import { type ClassPolicy, isPlainCollection } from './class-policy.ts';
import type { Extent, WalkReader } from './walk-reader.ts';
import type { Walk, Walker, Walkers } from './walker.ts';

const STANDARD_COLLECTION =
  /^java\.(lang\.Iterable|util\.(Collection|Queue|Deque|Vector|(Array|Linked)?List|(Sorted|Navigable|Tree|Hash|LinkedHash)?(Set|Map)|concurrent\.Concurrent(Hash)?Map))$/;

/** Refuses a class that a descriptor or an array's type may not name. */
export function checkTypeName(javaName: string, policy: ClassPolicy): void {
  const name = javaName.replaceAll('[]', '');
  if (name === 'void') throw new ValueError('void is not the type of a value');
  const isStandard = builtInTypes.has(name) || STANDARD_COLLECTION.test(name) || typeNamed(name).shape.kind === 'any';
  if (!isStandard) policy.resolve(name);
}

/** Java builds the class that a list or a map names, so that name is checked like any other. */
function checkCollectionClass({ typeName }: WalkReader, declared: AnyType, policy: ClassPolicy): void {
  if (!typeName || isPlainCollection(typeName) || typeName === declared.javaName()) return;
  if (typeName === 'java.util.concurrent.ConcurrentHashMap' && declared.javaName().endsWith('.ConcurrentMap')) return;
  if (typeName[0] === '[') throw misfit(`an array of type ${show(typeName)}`, declared);
  policy.resolve(typeName);
}

/** `element` is absent where none is declared; the type of an array on the wire then gives it. */
export function walkList(
  reader: WalkReader,
  read: Walk,
  declared: AnyType,
  walkers: Walkers,
  element?: Walker,
): Extent {
  const extent = reader.open(read, false);
  const length = reader.listHeader();
  const { typeName } = reader;
  if (typeName[0] !== '[') checkCollectionClass(reader, declared, walkers.policy);
  else if (!element) element = walkers.of(componentOf(typeName, walkers.policy), 'field');
  else if (typeName !== '[object' && typeName !== arrayWireName(`${element.type.javaName()}[]`)) {
    throw misfit(`an array of type ${show(typeName)}`, declared);
  }
  element ??= walkers.of(any, 'member');
  let i = 0;
  try {
    for (; reader.hasElement(i, length); i++) element.read(reader);
  } catch (error) {
    throw at(`[${i}]`, error);
  }
  return reader.close(extent);
}

function componentOf(typeName: string, policy: ClassPolicy): AnyType {
  if (!/^\[{1,8}[^[<\s]{1,500}$/.test(typeName)) throw new ValueError(`${show(typeName)} is not an array type`);
  const component = fromWireName(typeName.slice(1));
  checkTypeName(component, policy);
  const type = typeNamed(component);
  return (shapeOf(type).kind === 'open' && policy.resolve(component)) || type;
}

export function walkMap(
  reader: WalkReader,
  read: Walk,
  declared: AnyType,
  policy: ClassPolicy,
  key: Walker,
  value: Walker,
): Extent {
  const extent = reader.open(read, false);
  reader.mapHeader();
  checkCollectionClass(reader, declared, policy);
  let i = 0;
  try {
    for (; !reader.atEnd(); i++) {
      key.read(reader);
      value.read(reader);
    }
  } catch (error) {
    throw at(`[entry ${i}]`, error);
  }
  return reader.close(extent);
}
