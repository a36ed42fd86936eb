// Services and callbacks, as TypeScript.
import { simpleName, sourceText } from './declarations.ts';
import { type Method, methodOptions, type Named, type Service } from './model.ts';
import { docComment, indent, lastArgument, literalKey, PURE, quote } from './print-syntax.ts';
import type { Spelling } from './print-type-uses.ts';

export function printService(
  { className, methods, version, group, deprecated }: Service,
  name: string,
  spelling: Spelling,
): string[] {
  const options = lastArgument({ ...(version && { version }), ...(group && { group }) });
  return [
    ...docComment(className, deprecated),
    `export const ${name} = ${PURE} (() => defineService(${quote(className)}, {`,
    ...printMethods(methods, spelling),
    `}${options}))();`,
  ];
}

export function printCallback(
  callback: Named & { methods: readonly Method[] },
  name: string,
  spelling: Spelling,
): string[] {
  return [
    ...docComment(callback.className, callback.deprecated),
    `export type ${name} = Input<typeof ${name}>;`,
    ...docComment(undefined, callback.deprecated),
    `export const ${name} = ${PURE} (() => j.callback(${quote(callback.className)}, {`,
    ...printMethods(callback.methods, spelling),
    '}))();',
  ];
}

const printMethods = (methods: readonly Method[], spelling: Spelling): string[] =>
  indent(
    methods.flatMap((method) => {
      const { name, parameters, parameterNames, result, deprecated = false } = method.java;
      const declared = parameters.map((type, i) =>
        `${sourceText(type, simpleName)} ${parameterNames?.[i] ?? ''}`.trim(),
      );
      const args = [
        `[${method.parameters.map((parameter) => spelling.expression(parameter)).join(', ')}]`,
        spelling.expression(method.result),
      ];
      return [
        ...docComment(`${sourceText(result, simpleName)} ${name}(${declared.join(', ')})`, deprecated),
        `${literalKey(method.key)}: j.method(${args.join(', ')}${lastArgument(methodOptions(method))}),`,
      ];
    }),
  );
