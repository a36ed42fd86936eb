import { z } from 'zod';
import type { ServiceDefinition } from '../../shared/service.ts';
import { milliseconds } from '../router/settings.ts';
import type { Authenticate, Authorize } from './identity.ts';
import { jwtSchema } from './jwt.ts';

const count = z.int().min(1);
const hook = <T>(): z.ZodOptional<z.ZodCustom<T, T>> =>
  z.custom<T>((value) => typeof value === 'function', 'expected a function').optional();
const definition = z.custom<ServiceDefinition>(
  (value) => typeof (value as ServiceDefinition | null)?.methods === 'object',
  'expected what defineService returns',
);

const limitsSchema = z.strictObject({
  /** How deep values may be nested. */
  depth: count.max(512).default(128),
  /** How many times its own size a request may become when its references are written out. */
  expansion: count.default(100),
  /** Lists, maps and objects in one request. */
  objects: count.default(1_000_000),
  /** Calls in flight per socket. Half of a provider's default threads. */
  calls: count.default(100),
  /** Calls in flight over all the sockets of one identity, and of one address where there is no identity. */
  callsPerIdentity: count.default(150),
  callsPerAddress: count.optional(),
  /** Calls a second per identity, or per address where there is none. */
  rate: z.number().positive().optional(),
  /** One-way calls a second per socket. No reply says when they end, so they cannot be counted in flight. */
  oneWayRate: z.number().positive().default(100),
  /** Bytes that wait for one slow reader. All sockets together may have eight times this. */
  backlog: count.optional(),
  /** Bytes in unfinished messages and frames, over all sockets. */
  unfinished: count.optional(),
  /** The longest timeout that a client may ask for. */
  timeout: milliseconds.default(600_000),
  /** How long a call still counts as in flight after its timeout, if the provider never answers it. */
  abandoned: milliseconds.default(60_000),
  /** Service, version, group, method and class names that clients may bring, where `expose` leaves them open. */
  names: count.default(5000),
  /** Provider connections for the sockets that have listeners. */
  listenerConnections: z.int().min(0).default(1000),
});

/** Who may call what, and how much. */
export const gatewaySchema = z.object({
  /** Definitions, and strings such as `eu/com.example.*:1.0.0#get,list`. Nothing else can be called. */
  expose: z.array(z.union([z.string(), definition], 'expected a string or what defineService returns')).default([]),
  /** Types for the services that strings in `expose` name. */
  definitions: z.array(definition).default([]),
  /** The pages that may connect. Without any, those on loopback. */
  origins: z.array(z.string()).default([]),
  allowAnonymous: z.boolean().default(false),
  /** A client's attachments that pass, beside the W3C trace headers. */
  allowAttachments: z.array(z.string()).default([]),
  allowClasses: z.array(z.string()).default([]),
  /** Sends stack traces, addresses and tokens to clients. For development. */
  exposeErrors: z.boolean().default(false),
  /** Tells clients what is exposed, with its types. For a console. */
  describe: z.boolean().default(false),
  authenticate: hook<Authenticate>(),
  jwt: jwtSchema.optional(),
  /** How long a socket may go without an identity. */
  authTimeout: milliseconds.default(10_000),
  authorize: hook<Authorize>(),
  /** Attachments that the bridge fills from the identity: `{ 'user-id': 'sub' }`. */
  claims: z.record(z.string(), z.string()).default({}),
  /** The proxies whose `X-Forwarded-For` counts. */
  trustProxies: z.array(z.string()).default([]),
  /** Open sockets. */
  accepts: count.default(50_000),
  limits: limitsSchema.prefault({}),
});

export type GatewayOptions = z.output<typeof gatewaySchema> & { readonly payload: number; readonly heartbeat: number };
