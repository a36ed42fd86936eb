// How `@opentelemetry/api` is reached. It is never imported: each copy of it puts what an SDK registers under one global
// key, so that all copies of version 1 work together, and this reads that key too. So nothing has to be resolved, in
// either build or in a bundle, and an SDK may be registered at any time.
import type { Context, ContextManager, DiagLogger, Span, TextMapPropagator, TracerProvider } from '@opentelemetry/api';
import { within } from '../support/within.ts';

const REGISTERED = Symbol.for('opentelemetry.js.api.1');
const SPAN = Symbol.for('OpenTelemetry Context Key SPAN');

export interface Sdk {
  readonly trace?: TracerProvider & { getDelegate?(): { forceFlush?(): Promise<void> } };
  readonly context?: ContextManager;
  readonly propagation?: TextMapPropagator;
  readonly diag?: DiagLogger;
}

export const registeredSdk = (): Sdk | undefined => (globalThis as { [REGISTERED]?: Sdk })[REGISTERED];

export const withSpan = (context: Context, span: Span): Context => context.setValue(SPAN, span);

const contextOf = (values: ReadonlyMap<symbol, unknown>): Context => ({
  getValue: (key) => values.get(key),
  setValue: (key, value) => contextOf(new Map(values).set(key, value)),
  deleteValue: (key) => contextOf(new Map([...values].filter(([other]) => other !== key))),
});

export const EMPTY_CONTEXT = contextOf(new Map());

/** For a process that is about to exit. An exporter that is down does not hold it for long. */
export async function flushSpans(): Promise<void> {
  const flushed = registeredSdk()?.trace?.getDelegate?.().forceFlush?.();
  if (flushed) await within(2000, flushed).catch(() => {});
}
