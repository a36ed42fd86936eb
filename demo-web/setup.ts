/** What `npm start` tells the page. */
export interface Setup {
  /** The bridge's address. */
  readonly bridge: string;
  /** What answers: the shop in a provider, the shop in msw, or a provider of the user's. */
  readonly backend: 'shop' | 'mock' | 'own';
}
