import { z } from 'zod';
import { DEFAULT_PAYLOAD } from '../../shared/wire/frame.ts';
import { portSchema } from '../options.ts';
import { milliseconds } from '../router/settings.ts';
import { loggerSchema } from '../routing.ts';

export const providerSchema = z.strictObject({
  /** 0 picks a free one. */
  port: portSchema.default(20_880),
  host: z.string().min(1).default('127.0.0.1'),
  /** Open connections; 0 for no limit. */
  accepts: z.int().min(0).default(0),
  /** Calls in progress. */
  threads: z.int().min(1).default(200),
  /** Calls that may wait for one of those to end; negative for no limit. */
  queues: z.int().default(0),
  /** The largest body of a request or a response, in bytes. */
  payload: z.int().min(1).default(DEFAULT_PAYLOAD),
  heartbeat: milliseconds.default(60_000),
  /** What a call must bring in its `token` attachment. */
  token: z.string().min(1).optional(),
  /** How long `close` lets calls finish. */
  shutdownTimeout: milliseconds.default(10_000),
  logger: loggerSchema,
});

export type ProviderOptions = z.input<typeof providerSchema>;
export type ProviderSettings = z.output<typeof providerSchema>;
