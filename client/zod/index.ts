// The `dubbo-ws/zod` entry point.
import { z } from 'zod';
import { checkType } from '../../shared/types/checks.ts';
import type { AnyType, Input } from '../../shared/types/java-type.ts';
import { problemsOf } from './problems.ts';

/** A schema that accepts exactly what a call accepts for `type`, and gives the value back as it is. */
export function toZod<T extends AnyType>(type: T): z.ZodType<Input<T>, Input<T>> {
  checkType(type, 'toZod');
  return z.custom<Input<T>>().superRefine((value, context) => {
    for (const problem of problemsOf(type, value)) context.addIssue({ code: 'custom', ...problem });
  });
}
