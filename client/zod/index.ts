// The `dubbo-ws/zod` entry point.
import { z } from 'zod';
import { checkType } from '../../shared/types/checks.ts';
import type { AnyType, Input } from '../../shared/types/java-type.ts';
import { problemsOf } from './problems.ts';
import { violationsOf } from './violations.ts';

/**
 * A schema that accepts what a call accepts for `type`, less what the bean validation of a generated type refuses.
 * It gives the value back as it is.
 */
export function toZod<T extends AnyType>(type: T): z.ZodType<Input<T>, Input<T>> {
  checkType(type, 'toZod');
  return z.custom<Input<T>>().superRefine((value, context) => {
    for (const problem of [...problemsOf(type, value), ...violationsOf(type, value)])
      context.addIssue({ code: 'custom', ...problem });
  });
}
