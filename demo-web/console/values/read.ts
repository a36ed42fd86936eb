import { parseArguments } from '../../../bridge/cli/call/arguments.ts';
import { toZod } from '../../../client/zod/index.ts';
import { messageOf } from '../../../shared/errors.ts';
import { fieldStep } from '../../../shared/types/fields.ts';
import type { AnyType } from '../../../shared/types/java-type.ts';

export interface Reading {
  readonly value?: unknown;
  /** Each starts with its path, unless it is about the whole value. */
  readonly problems: readonly string[];
}

/** Reads an editor's JSON as `dubbo-ws call` would, with every digit kept, and checks it against the type. */
export function readValue(text: string, type: AnyType): Reading {
  let value: unknown;
  try {
    JSON.parse(text);
    [value] = parseArguments([text.trim()], [type]);
  } catch (error) {
    const message = messageOf(error);
    return {
      problems: [error instanceof SyntaxError ? `Not JSON: ${message}` : message.replace(/^args\[0\](: |\.)?/, '')],
    };
  }
  const problems = (toZod(type).safeParse(value).error?.issues ?? []).map(({ path, message }) => {
    const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : fieldStep(String(step))));
    return steps.length ? `${steps.join('').replace(/^\./, '')}: ${message}` : message;
  });
  return { value, problems };
}
