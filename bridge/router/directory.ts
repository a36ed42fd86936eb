// The seam between the router and whatever knows where providers are: fixed addresses, or a registry.
import type { Request } from '../../shared/calls/call.ts';
import type { ServiceId } from '../../shared/service.ts';
import type { Protocol } from '../protocols/connection.ts';

export type Parameters = Readonly<Record<string, string>>;

/** One service, exported at one address. */
export interface Endpoint {
  readonly protocol: Protocol;
  /** An IPv6 host has no brackets. */
  readonly host: string;
  readonly port: number;
  /** What a request names as its service; usually the interface. */
  readonly path: string;
  /** With the provider's own version and group. */
  readonly service: ServiceId;
  /** Whether something says that the provider has this version and group. A bare address is taken to have all. */
  readonly isListed: boolean;
  /** What the provider advertises. The consumer's options beat these. */
  readonly parameters: Parameters;
  /** What an operator's rule or a fixed address says. These beat the consumer's options. */
  readonly overrides: Parameters;
}

export interface Listing {
  readonly endpoints: readonly Endpoint[];
  /** The versions and groups of this interface that exist, for when the wanted one does not. */
  readonly variants?: readonly ServiceId[];
  /** Why providers are left out, and what cures it. These reach a bridge's clients, so they hold no address. */
  readonly hints?: readonly string[];
  /** Narrows `endpoints` for one call. Where no tag or rule applies, return that very array, or leave this out. */
  readonly route?: ((request: Request) => readonly Endpoint[]) | undefined;
}

export interface Directory {
  /** `stale` while the last listings serve because their source cannot be reached. */
  readonly status: 'connecting' | 'current' | 'stale';
  /** Connects now. Otherwise the first `watch` does, so that a client that nobody calls opens nothing. */
  start(): void;
  /** Calls `onListing` once the providers are known, and after each change. Returns a function that stops it. */
  watch(service: ServiceId, onListing: (listing: Listing) => void): () => void;
  close(): Promise<void>;
}
