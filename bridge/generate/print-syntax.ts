// Whatever a jar or a registry calls a thing, it stays text: in a string, a key, a comment or a warning.

/** Control and invisible characters, line breaks and lone surrogates become escapes. */
export const printable = (text: string): string =>
  text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) =>
    character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  );

export const quote = (text: string): string => `'${printable(text.replace(/['\\]/g, '\\$&'))}'`;

export const propertyName = (name: string): string => (/^[a-z_$][\w$]*$/i.test(name) ? name : quote(name));

/** In an object literal, a plain `__proto__` would set the prototype. */
export const literalKey = (name: string): string => (name === '__proto__' ? `[${quote(name)}]` : propertyName(name));

/** A doc comment as one line, or none if it has nothing to say. */
export function docComment(code: string | undefined, deprecated: boolean): string[] {
  const words = [code && `\`${printable(code).replace(/[*`@]/g, '_')}\``, deprecated && '@deprecated'].filter(Boolean);
  return words.length ? [`/** ${words.join(' ')} */`] : [];
}

/** Lets a bundler drop the call that follows, if nothing uses its result. */
export const PURE = '/* @__PURE__ */';

export const indent = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

const WIDTH = 120;

/** `[a, b]` after `head`, on one line if that fits. */
export function arrayLiteral(head: string, items: readonly string[], tail: string): string[] {
  const line = `${head}[${items.join(', ')}]${tail}`;
  return line.length <= WIDTH ? [line] : [`${head}[`, ...indent(items.map((item) => `${item},`)), `]${tail}`];
}

/** `a | b` after `head`, on one line if that fits. */
export function unionType(head: string, members: readonly string[]): string[] {
  const line = `${head} ${members.join(' | ') || 'never'};`;
  if (line.length <= WIDTH) return [line];
  return [head, ...indent(members.map((member, i) => `| ${member}${i === members.length - 1 ? ';' : ''}`))];
}

/** Text, numbers and booleans, and arrays and objects of them, on one line. */
function literal(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value !== 'object') return Object.is(value, -0) ? '-0' : `${value as number}`;
  const entries = Object.entries(value!).map(([key, member]) => `${literalKey(key)}: ${literal(member)}`);
  return entries.length ? `{ ${entries.join(', ')} }` : '{}';
}

/** With its comma; nothing, for no options. */
export const lastArgument = (options: object): string => (Object.keys(options).length ? `, ${literal(options)}` : '');
