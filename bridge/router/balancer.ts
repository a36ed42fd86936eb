import type { Request } from '../../shared/calls/call.ts';
import { HashRing } from './hash-ring.ts';
import type { Replica } from './replica.ts';

const DEFAULT_WARMUP = 600_000;

/** A provider that has just started gets a share that grows with its uptime, while its JIT compiler catches up. */
function weightOf(replica: Replica, { method }: Request): number {
  const { weight } = replica.plan(method);
  const { parameters, overrides } = replica.endpoint;
  const warmup = Number(overrides.warmup ?? parameters.warmup ?? DEFAULT_WARMUP);
  const uptime = Date.now() - Number(parameters.timestamp);
  return weight > 0 && uptime < warmup ? Math.max(Math.trunc((uptime / warmup) * weight), 1) : weight;
}

function weightedRandom(replicas: readonly Replica[], request: Request): Replica {
  const weights = replicas.map((replica) => weightOf(replica, request));
  let draw = Math.random() * weights.reduce((sum, weight) => sum + weight);
  return replicas.find((_, i) => (draw -= weights[i]!) < 0) ?? replicas[Math.floor(Math.random() * replicas.length)]!;
}

/** Picks among the providers of one service, as Java's balancers of the same names do. */
export class Balancer {
  readonly #ring = new HashRing();
  /** Round robin's running scores, by method. */
  readonly #scores = new WeakMap<Replica, Map<string, number>>();
  #stuckTo: string | undefined;

  /** `replicas` is not empty. As in Java, the first one's settings decide how. */
  pick(replicas: readonly Replica[], request: Request): Replica {
    const { loadbalance, sticky } = replicas[0]!.plan(request.method);
    const kept = sticky ? replicas.find(({ address }) => address === this.#stuckTo) : undefined;
    const picked = kept ?? (replicas.length === 1 ? replicas[0]! : this[loadbalance](replicas, request));
    if (sticky) this.#stuckTo = picked.address;
    return picked;
  }

  random(replicas: readonly Replica[], request: Request): Replica {
    return weightedRandom(replicas, request);
  }

  /** Smooth: weights of 5, 1 and 1 give A A B A C A A. */
  roundrobin(replicas: readonly Replica[], request: Request): Replica {
    const weights = replicas.map((replica) => weightOf(replica, request));
    const total = weights.reduce((sum, weight) => sum + weight);
    const scores = replicas.map((replica, i) => this.#addScore(replica, request, total ? weights[i]! : 1));
    const best = replicas[scores.indexOf(Math.max(...scores))]!;
    this.#addScore(best, request, -(total || replicas.length));
    return best;
  }

  leastactive(replicas: readonly Replica[], request: Request): Replica {
    const least = Math.min(...replicas.map(({ active }) => active));
    return weightedRandom(
      replicas.filter(({ active }) => active === least),
      request,
    );
  }

  consistenthash(replicas: readonly Replica[], request: Request): Replica {
    return this.#ring.pick(replicas, request);
  }

  #addScore(replica: Replica, { method }: Request, amount: number): number {
    const scores = this.#scores.get(replica) ?? new Map<string, number>();
    const score = (scores.get(method.name) ?? 0) + amount;
    this.#scores.set(replica, scores.set(method.name, score));
    return score;
  }
}
