import { z } from 'zod';
import { gatewaySchema } from '../gateway/options.ts';
import { routingSchema } from '../router/options.ts';
import { milliseconds, portSchema } from '../support/option-schemas.ts';

export const listenSchema = z.strictObject({
  /** 8080 by default; 0 picks a free one. */
  port: portSchema.optional(),
  /** 127.0.0.1 by default. */
  host: z.string().min(1).optional(),
  /** PEM files. */
  tls: z.strictObject({ certFile: z.string(), keyFile: z.string() }).optional(),
});

export const bridgeSchema = z.strictObject({
  /** `dubbo://` addresses. They are replicas, unless an address names its service. */
  providers: z.array(z.string()).default([]),
  registry: z.string().optional(),
  ...routingSchema.shape,
  ...gatewaySchema.shape,
  ...listenSchema.shape,
  /** Serves `/metrics` on a listener of its own, on loopback unless `host` says otherwise. */
  metrics: z.strictObject({ port: portSchema, host: z.string().min(1).default('127.0.0.1') }).optional(),
  /** How long `close` lets pending calls finish. */
  shutdownTimeout: milliseconds.default(10_000),
});

export const reloadSchema = z.strictObject({ definitions: gatewaySchema.shape.definitions.unwrap().optional() });

/** Arrays are only read, so constant ones will do. */
type Accepted<T> = { [K in keyof T]: NonNullable<T[K]> extends (infer Item)[] ? readonly Item[] | undefined : T[K] };

export type BridgeOptions = Accepted<z.input<typeof bridgeSchema>>;
export type ListenOptions = z.input<typeof listenSchema>;
export type ReloadOptions = Accepted<z.input<typeof reloadSchema>>;
