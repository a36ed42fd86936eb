// Files and flags all give text. What each text is, a number or a name that looks like one, the schema decides.
import { z } from 'zod';
import { isRecord } from '../../../shared/types/java-type.ts';
import { bridgeSchema } from '../../options.ts';
import { validate } from '../../validate.ts';

const serveSchema = bridgeSchema.omit({ logger: true, definitions: true, authenticate: true, authorize: true }).extend({
  api: z.array(z.string()).default([]),
  logLevel: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
});

export type ServeOptions = z.output<typeof serveSchema>;

export interface Layer {
  /** The file or flag, for messages. */
  readonly source: string;
  readonly options: unknown;
}

/** Later layers beat earlier ones. A fault is named with the layer that brought it. */
export function resolveOptions(layers: readonly Layer[]): ServeOptions {
  const options = typed(serveSchema, layers.map((layer) => layer.options).reduce(merge, {}));
  const [issue] = serveSchema.safeParse(options).error?.issues ?? [];
  const path = issue ? [...issue.path, ...(issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [])] : [];
  return validate(serveSchema, options, sourceOf(layers, path));
}

/** The last layer that gave this option or, if it is missing, the one around it. */
function sourceOf(layers: readonly Layer[], path: readonly PropertyKey[]): string {
  if (!path.length) return 'serve';
  const gives = ({ options }: Layer): boolean =>
    path.reduce((value, key) => (isRecord(value) ? value[String(key)] : undefined), options) !== undefined;
  return layers.findLast(gives)?.source ?? sourceOf(layers, path.slice(0, -1));
}

/** Maps merge key by key; a list replaces a list. */
function merge(under: unknown, over: unknown): unknown {
  if (!isRecord(under) || !isRecord(over)) return over;
  const merged = Object.entries(over).map(([key, value]) => [key, merge(under[key], value)]);
  return { ...under, ...Object.fromEntries(merged) };
}

/** Text that does not spell what the schema wants stays text, for the schema to refuse. */
function typed(schema: unknown, value: unknown): unknown {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault) {
    return typed(schema.unwrap(), value);
  }
  if (schema instanceof z.ZodObject && isRecord(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, typed(schema.shape[key], it)]));
  }
  if (typeof value !== 'string') return value;
  if (schema instanceof z.ZodArray) return [value];
  if (schema instanceof z.ZodNumber && /^[-+]?\d+(\.\d+)?(e[-+]?\d+)?$/i.test(value)) return Number(value);
  if (schema instanceof z.ZodBoolean && /^(true|false)$/i.test(value)) return value.toLowerCase() === 'true';
  return value;
}
