import type { RemoteMethod } from '../../shared/calls/call.ts';
import type { Connection } from './connection.ts';
import { addressOf, type Endpoint } from './directory.ts';
import { MethodPlan, type PlanOptions } from './plan.ts';
import type { Lease } from './pool.ts';

/** An endpoint with its connections. */
export class Replica {
  readonly endpoint: Endpoint;
  readonly address: string;
  readonly lease: Lease;
  /** Calls in flight. */
  active = 0;
  readonly #options: PlanOptions;
  readonly #plans = new WeakMap<RemoteMethod, MethodPlan>();
  #turn = 0;

  constructor(endpoint: Endpoint, lease: Lease, options: PlanOptions) {
    this.endpoint = endpoint;
    this.address = addressOf(endpoint);
    this.lease = lease;
    this.#options = options;
  }

  get isAvailable(): boolean {
    for (const connection of this.lease.connections) if (connection.isAvailable) return true;
    return false;
  }

  plan(method: RemoteMethod): MethodPlan {
    let plan = this.#plans.get(method);
    if (!plan) this.#plans.set(method, (plan = new MethodPlan(this.endpoint, method, this.#options)));
    return plan;
  }

  /** Takes its connections in turn, passing over those that are down. */
  nextConnection(): Connection {
    const { connections } = this.lease;
    for (let left = connections.length; ; left--) {
      const connection = connections[(this.#turn = (this.#turn + 1) % connections.length)]!;
      if (left === 1 || connection.isAvailable) return connection;
    }
  }
}
