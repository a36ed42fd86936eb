// An API in terms of `j`, with every decision made. `print.ts` writes it as text, and `build.ts` makes it live.
import type { ServiceId } from '../../shared/service.ts';
import type { JavaMethod } from './declarations.ts';

/** A use of a type. */
export type Use =
  | { kind: 'any' }
  /** One of `builtInTypes`. */
  | { kind: 'builtIn'; javaName: string }
  | { kind: 'list' | 'set'; javaName: string; element: Use }
  | { kind: 'map'; javaName: string; key: Use; value: Use }
  | { kind: 'array'; element: Use }
  | { kind: 'declared'; javaName: string; type: Use }
  | { kind: 'variable'; name: string }
  | NamedUse;

export interface NamedUse {
  kind: 'named';
  /** A key of `Api.types`. */
  id: string;
  args: readonly Use[];
}

export interface Field {
  name: string;
  type: Use;
  deprecated: boolean;
}

export interface Method {
  key: string;
  java: JavaMethod;
  parameters: readonly Use[];
  result: Use;
}

export interface Named {
  className: string;
  /** Ends its name in TypeScript, where one Java class gives rise to several things. */
  suffix: string;
  deprecated: boolean;
}

export type TypeBody =
  | { kind: 'enum'; constants: readonly string[] }
  | { kind: 'object'; fields: readonly Field[] }
  | { kind: 'oneOf'; members: readonly NamedUse[] }
  | { kind: 'callback'; methods: readonly Method[] };

export type NamedType = Named & TypeBody & { typeParameters: readonly string[] };

export interface Service extends Named, Omit<ServiceId, 'name'> {
  methods: readonly Method[];
}

export interface Api {
  services: readonly Service[];
  types: ReadonlyMap<string, NamedType>;
}

export const methodOptions = ({ key, java }: Method): { name?: string; parameterNames?: readonly string[] } => ({
  ...(key !== java.name && { name: java.name }),
  ...(java.parameterNames?.length && { parameterNames: java.parameterNames }),
});

export function mentions(use: Use, variable: string): boolean {
  if (use.kind === 'variable') return use.name === variable;
  if (use.kind === 'named') return use.args.some((arg) => mentions(arg, variable));
  if (use.kind === 'map') return mentions(use.key, variable) || mentions(use.value, variable);
  if (use.kind === 'declared') return mentions(use.type, variable);
  return 'element' in use && mentions(use.element, variable);
}
