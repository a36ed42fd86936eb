import type { Reader } from '../hessian/reader.ts';
import { type AnyType, createType, type JavaType, type Shape } from './java-type.ts';

/** A type that cannot be null until it is boxed. */
export interface Primitive<Out, In = Out, Name extends string = string> extends JavaType<Out, In> {
  readonly javaName: () => Name;
  readonly box: string;
}

export function primitive<Out, In, Name extends string>(
  box: string,
  shape: Shape & { kind: Name },
  read: (this: AnyType, reader: Reader) => Out,
  write: AnyType['write'],
): Primitive<Out, In, Name> {
  return createType<Out, In>(shape.kind, shape, read, write, `java.lang.${box}`) as Primitive<Out, In, Name>;
}
