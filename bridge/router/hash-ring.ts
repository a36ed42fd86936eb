import { createHash } from 'node:crypto';
import type { Request } from '../../shared/calls/call.ts';
import { argumentText } from './argument-text.ts';
import type { Replica } from './replica.ts';
import { parameterOf } from './settings.ts';

const md5 = (text: string): Buffer => createHash('md5').update(text).digest();

/** Java's consistent hashing, point for point, so that a key reaches the same provider from here and from there. */
export class HashRing {
  #builtFor = '';
  #points: { point: number; index: number }[] = [];

  pick(replicas: readonly Replica[], request: Request): Replica {
    const setting = (key: string): string | undefined => parameterOf(replicas[0]!.endpoint, request.method.name, key);
    this.#build(replicas, Math.min(Math.max(Number(setting('hash.nodes')) || 160, 4), 10_000));
    const indexes = (setting('hash.arguments') ?? '0').split(',');
    const key = md5(indexes.map((index) => argumentText(request, Number(index)) ?? '').join('')).readUInt32LE(0);

    let low = 0;
    for (let high = this.#points.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.#points[middle]!.point < key) low = middle + 1;
      else high = middle;
    }
    return replicas[this.#points[low % this.#points.length]!.index]!;
  }

  #build(replicas: readonly Replica[], nodes: number): void {
    const signature = `${nodes} ${replicas.map(({ address }) => address).join()}`;
    if (signature === this.#builtFor) return;
    this.#builtFor = signature;
    this.#points = replicas
      .flatMap(({ address }, index) =>
        Array.from({ length: nodes >> 2 }, (_, i) => md5(address + i)).flatMap((digest) =>
          [0, 4, 8, 12].map((offset) => ({ point: digest.readUInt32LE(offset), index })),
        ),
      )
      .sort((a, b) => a.point - b.point);
  }
}
