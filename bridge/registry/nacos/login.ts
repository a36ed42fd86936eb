import { z } from 'zod';
import { DubboError, toDubboError } from '../../../shared/errors.ts';
import type { Parameters } from '../../router/directory.ts';
import type { RegistryAddress } from '../address.ts';
import { parseAnswer } from './client.ts';
import { type HttpServers, isMissingApi } from './http-servers.ts';

/** Up to Nacos 2, and from Nacos 3. */
const PATHS = ['v1/auth/users/login', 'v3/auth/user/login'];

/** A new token does not give a user more rights, so refusals do not each bring a login. These are Java's pauses. */
const PAUSE_AFTER_SUCCESS = 60_000;
const PAUSE_AFTER_FAILURE = 5000;

const grantSchema = z.object({ accessToken: z.string(), tokenTtl: z.number() });

/** Keeps a token. A server that asks for none may refuse the login, so that matters only once it refuses a request. */
export class Login {
  readonly #address: RegistryAddress;
  readonly #http: HttpServers;
  #token: Parameters = {};
  #failure: DubboError | undefined;
  #latest: Promise<void> | undefined;
  #renewAt = 0;
  #pausedUntil = 0;

  constructor(address: RegistryAddress, http: HttpServers) {
    this.#address = address;
    this.#http = http;
  }

  /** `send` gets `{ accessToken }` if there is one, and gives nothing if the server refuses access. */
  async authorize<T>(send: (token: Parameters) => Promise<T | undefined>): Promise<T> {
    if (performance.now() >= this.#renewAt) this.#latest = this.#logIn();
    const used = this.#latest;
    await used;
    const answer = await send(this.#token);
    if (answer !== undefined) return answer;

    // A server with a new key refuses a token before its time.
    if (this.#latest === used && performance.now() >= this.#pausedUntil) this.#latest = this.#logInAfterRefusal();
    await this.#latest;
    const second = this.#latest === used ? undefined : await send(this.#token);
    if (second === undefined) throw this.#refusal();
    return second;
  }

  async #logInAfterRefusal(): Promise<void> {
    this.#pausedUntil = Infinity;
    await this.#logIn();
    this.#pausedUntil = performance.now() + (this.#failure ? PAUSE_AFTER_FAILURE : PAUSE_AFTER_SUCCESS);
  }

  /** After a failure the old token serves on, and the next refusal brings the next try. */
  async #logIn(): Promise<void> {
    const { login } = this.#address;
    this.#renewAt = Infinity;
    if (!login) return;
    try {
      const { accessToken, tokenTtl } = await this.#fetchGrant(login);
      this.#token = { accessToken };
      this.#failure = undefined;
      this.#renewAt = performance.now() + 0.8 * 1000 * tokenTtl;
    } catch (error) {
      this.#failure = toDubboError(error, 'unavailable');
      this.#pausedUntil = 0;
    }
  }

  async #fetchGrant(form: Parameters): Promise<z.output<typeof grantSchema>> {
    let failure = refused('it has no login at this context path, so check contextPath');
    for (const path of PATHS) {
      const answer = await this.#http.send({ method: 'POST', path, form });
      if (answer.status === 200) return parseAnswer(grantSchema, answer.text);
      if (!isMissingApi(answer)) failure = refused('check the user and the password');
    }
    throw failure;
  }

  #refusal(): DubboError {
    const { login, parameters } = this.#address;
    if (login) return this.#failure ?? refused("check the user's rights and the namespace");
    return refused(parameters.accessKey ? 'check accessKey and secretKey' : 'it needs user:password@');
  }
}

const refused = (cure: string): DubboError =>
  new DubboError('forbidden', `Nacos refuses access: ${cure} in the registry's address`);
