/** What the first byte of a Hessian 2 value announces. */
export type Kind =
  | 'null'
  | 'boolean'
  | 'int'
  | 'long'
  | 'double'
  | 'date'
  | 'string'
  | 'binary'
  | 'list'
  | 'map'
  | 'object'
  | 'reference'
  | 'stray byte';

function kindOf(code: number): Kind {
  if (code >= 0xd8 || (code >= 0x38 && code <= 0x3f) || code === 0x4c || code === 0x59) return 'long';
  if (code >= 0x80 || code === 0x49) return 'int';
  if (code >= 0x70 || (code >= 0x55 && code <= 0x58)) return 'list';
  if (code >= 0x60 || code === 0x4f) return 'object';
  if (code >= 0x5b || code === 0x44) return 'double';
  if (code < 0x20 || (code >= 0x30 && code <= 0x33) || code === 0x52 || code === 0x53) return 'string';
  if (code < 0x38 || code === 0x41 || code === 0x42) return 'binary';
  if (code === 0x46 || code === 0x54) return 'boolean';
  if (code === 0x48 || code === 0x4d) return 'map';
  if (code === 0x4a || code === 0x4b) return 'date';
  if (code === 0x4e) return 'null';
  return code === 0x51 ? 'reference' : 'stray byte';
}

export const kinds: readonly Kind[] = Array.from({ length: 256 }, (_, code) => kindOf(code));

/** Deeper than real data goes, and well inside any engine's stack. */
export const MAX_DEPTH = 512;
