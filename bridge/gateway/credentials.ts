import type { IncomingMessage } from 'node:http';
import { DubboError } from '../../shared/errors.ts';
import type { Attachments } from '../../shared/wire/request.ts';
import { type Authenticate, type Identity, identityAttachments } from './identity.ts';

export interface CredentialOptions {
  readonly authenticate: Authenticate;
  readonly authTimeout: number;
  readonly claims: Readonly<Record<string, string>>;
}

const NO_TOKEN = 'the bridge needs a token';
const REFUSED = 'the token was refused';
const EXPIRED = 'the identity has expired';

/** Who one socket is, over time. */
export class Credentials {
  identity: Identity | undefined;
  attachments: Attachments | undefined;
  readonly #request: IncomingMessage;
  readonly #options: CredentialOptions;
  #problem = NO_TOKEN;
  /** By the wall clock. With no identity, the moment since which there has been none. */
  #validUntil = Date.now();

  constructor(request: IncomingMessage, options: CredentialOptions) {
    this.#request = request;
    this.#options = options;
  }

  /** Why calls are refused now; nothing if they are not. */
  get problem(): string | undefined {
    if (!this.identity) return this.#problem;
    return Date.now() < this.#validUntil ? undefined : EXPIRED;
  }

  /** It has had its time to authenticate, or to renew. */
  get isOverdue(): boolean {
    return Date.now() > this.#validUntil + this.#options.authTimeout;
  }

  get expiresIn(): number | undefined {
    return Number.isFinite(this.#validUntil) ? Math.max(Math.floor(this.#validUntil - Date.now()), 1) : undefined;
  }

  /** Replaces the identity, with none if the token is refused. Gives what the hook threw, for the log. */
  async present(token: string | undefined): Promise<unknown> {
    let identity: Identity | undefined;
    let thrown: unknown;
    // A hook that never answers must not keep the socket on the strength of the identity before.
    this.#validUntil = Math.min(this.#validUntil, Date.now());
    try {
      const answer = await this.#options.authenticate(this.#request, token);
      this.attachments = answer ? identityAttachments(answer, this.#options.claims) : undefined;
      identity = answer || undefined;
    } catch (error) {
      thrown = error;
    }
    this.identity = identity;
    if (identity) this.#validUntil = identity.exp === undefined ? Infinity : Number(identity.exp) * 1000 || 0;
    else if (thrown instanceof DubboError) this.#problem = thrown.message;
    else this.#problem = token === undefined ? NO_TOKEN : REFUSED;
    return thrown;
  }
}
