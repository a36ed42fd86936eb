import type { Offer } from '../../../shared/description.ts';
import type { DubboError } from '../../../shared/errors.ts';
import { type ServiceId } from '../../../shared/service.ts';
import { withVariants } from '../../support/variants.ts';
import { within } from '../../support/within.ts';
import type { Exposure } from './exposure.ts';

/** Clients cause the look-ups, so one answer serves all who ask within this time. */
const FRESH_FOR = 5000;
/** A failure is reported as it is, rather than wait longer than this for its explanation. */
const PATIENCE = 1000;

/** Asks the providers at fixed addresses, and the registry too if told to. */
export type ListOffers = (withRegistry: boolean) => Promise<Offer[]>;

/** What providers have on offer, as far as it is exposed. */
export class Offers {
  readonly #list: ListOffers;
  readonly #exposure: Exposure;
  readonly #recent = new Map<boolean, Promise<Offer[] | undefined>>();

  constructor(list: ListOffers, exposure: Exposure) {
    this.#list = list;
    this.#exposure = exposure;
  }

  /** Nothing if nobody says. */
  async describe(withAddresses: boolean): Promise<Offer[] | undefined> {
    const offers = await this.#lookUp(true);
    return withAddresses
      ? offers
      : offers?.map(({ providers: _providers, applications: _applications, ...rest }) => rest);
  }

  async explain(error: DubboError, wanted: ServiceId): Promise<DubboError> {
    return withVariants(error, wanted, (await within(PATIENCE, this.#lookUp(false))) ?? []);
  }

  #lookUp(withRegistry: boolean): Promise<Offer[] | undefined> {
    let offers = this.#recent.get(withRegistry);
    if (offers) return offers;
    offers = this.#list(withRegistry)
      .then(
        (all) => this.#exposure.narrow(all),
        () => undefined,
      )
      .finally(() => setTimeout(() => this.#recent.delete(withRegistry), FRESH_FOR).unref());
    this.#recent.set(withRegistry, offers);
    return offers;
  }
}
