/** Control characters, and those that break a line or turn its direction round. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu;

const shortEscapes: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Others' text on one line, with nothing that a terminal would obey. The escapes are JSON's. */
export const printable = (text: string): string =>
  text.replace(UNPRINTABLE, (it) => shortEscapes[it] ?? `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
