/** A number as it is written. What it is, a long or a decimal or a name, only its Java type can say. */
export class Numeral {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** `JSON.parse` rounds numbers before a reviver sees them, so each one travels as its index in a list. */
export function parseExactJson(text: string): unknown {
  JSON.parse(text);
  const numerals: Numeral[] = [];
  const indexed = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    token.startsWith('"') ? token : `${numerals.push(new Numeral(token)) - 1}`,
  );
  return JSON.parse(indexed, (_, value: unknown) => (typeof value === 'number' ? numerals[value] : value));
}
