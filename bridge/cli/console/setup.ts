import type { Description, Offer } from '../../../shared/description.ts';

export const SETUP_PATH = '/setup.json';

/** What the console's server tells the page, afresh at each load. */
export interface Setup {
  /** The demo shop in a provider or in msw, providers behind the console's own bridge, or a bridge that was running. */
  readonly backend: 'shop' | 'mock' | 'own' | 'bridge';
  /** What the user named, without its secrets. */
  readonly address: string;
  /** The bridge, as a program would name it. The page itself goes through its own server. */
  readonly bridge: string;
  readonly offers?: Offer[] | undefined;
  /** Types that the bridge may lack. */
  readonly types?: Description | undefined;
  /** Why services or types are missing. */
  readonly problem?: string | undefined;
}
