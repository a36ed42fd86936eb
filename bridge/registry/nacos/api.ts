// Nacos's v1 HTTP API: which server to ask, and the login. No error quotes an answer, which may echo the token.
import { randomInt } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { z } from 'zod';
import { DubboError } from '../../../shared/errors.ts';
import { type Parameters } from '../../router/directory.ts';
import { addressOf } from '../../support/ip-addresses.ts';
import { type RegistryAddress, timeoutOf } from '../address.ts';
import { type Answer, fetchText } from '../fetch-text.ts';

export interface NacosRequest {
  readonly method?: 'POST' | 'PUT' | 'DELETE';
  /** Below `/nacos/v1/`. */
  readonly path: string;
  readonly parameters: Parameters;
  readonly headers?: Record<string, string>;
  /** Status 404 is then an empty answer. */
  readonly mayBeMissing?: boolean;
}

const LOGIN = 'auth/login';

const grantSchema = z.object({ accessToken: z.string(), tokenTtl: z.number() });

const isDenied = ({ status }: Answer): boolean => status === 401 || status === 403;

export const unreachable = (reason: string): DubboError =>
  new DubboError('unavailable', `Nacos cannot be reached: ${reason}`);

export class NacosApi {
  readonly #address: RegistryAddress;
  readonly #timeout: number;
  readonly #closing = new AbortController();
  /** The server that answered last. */
  #turn: number;
  #token: Promise<string> | undefined;
  #renewAt = 0;

  constructor(address: RegistryAddress) {
    this.#address = address;
    this.#timeout = timeoutOf(address);
    this.#turn = randomInt(address.servers.length);
    setMaxListeners(0, this.#closing.signal);
  }

  async ask(request: NacosRequest): Promise<string> {
    const token = this.#currentToken();
    let answer = await this.#send(request, await token);
    // A server with a new key refuses a token before its time.
    if (token && isDenied(answer)) answer = await this.#send(request, await this.#currentToken(token));
    return this.#textOf(request, answer);
  }

  close(): void {
    this.#closing.abort();
  }

  #currentToken(refused?: Promise<string>): Promise<string> | undefined {
    const { login } = this.#address;
    if (login && (performance.now() >= this.#renewAt || this.#token === refused)) {
      this.#renewAt = Infinity;
      this.#token = this.#logIn(login);
      this.#token.catch(() => (this.#renewAt = 0));
    }
    return this.#token;
  }

  async #logIn(login: Parameters): Promise<string> {
    const request: NacosRequest = { method: 'POST', path: LOGIN, parameters: login };
    const grant = parseAnswer(grantSchema, this.#textOf(request, await this.#send(request, undefined)));
    this.#renewAt = performance.now() + 0.8 * 1000 * grant.tokenTtl;
    return grant.accessToken;
  }

  async #send(request: NacosRequest, accessToken: string | undefined): Promise<Answer> {
    const { servers, path: context } = this.#address;
    const { method = 'GET', path, parameters, headers = {} } = request;
    const body = method === 'POST' ? new URLSearchParams(parameters) : null;
    const query = new URLSearchParams({ ...(!body && parameters), ...(accessToken && { accessToken }) }).toString();
    const first = this.#turn;
    let reason = '';
    for (let turn = first; turn < first + servers.length; turn++) {
      const url = `http://${addressOf(servers[turn % servers.length]!)}${context || '/nacos'}/v1/${path}?${query}`;
      const answer = await fetchText(url, { method, headers, body, signal: this.#closing.signal }, this.#timeout);
      // From 502 on, it is starting, or a proxy in front cannot reach it.
      if (answer.status && answer.status < 502) {
        this.#turn = turn % servers.length;
        return answer;
      }
      reason = answer.status ? `it answers ${answer.status}` : answer.text;
    }
    throw unreachable(reason);
  }

  #textOf({ path, mayBeMissing }: NacosRequest, answer: Answer): string {
    const { status, text } = answer;
    if (status === 200) return text;
    if (status === 404 && mayBeMissing) return '';
    // Some releases answer an unknown user with 500.
    if (isDenied(answer) || (path === LOGIN && status === 500)) {
      const cure = this.#address.login ? 'check the user, its rights and the password' : 'it needs user:password@';
      throw new DubboError('forbidden', `Nacos refuses access: ${cure} in the registry's address`);
    }
    if (status === 404 || status === 410 || status === 501) {
      const cure = 'Nacos 3 needs its v1 API switched on, and from 3.2 nacos-api-legacy-adapter installed';
      throw new DubboError('not_found', `the server does not serve v1/${path} (status ${status}): ${cure}`);
    }
    throw new DubboError('bad_response', `Nacos answers v1/${path} with status ${status}`);
  }
}

export function parseAnswer<Schema extends z.ZodType>(schema: Schema, text: string): z.output<Schema> {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw new DubboError('bad_response', "the server's answer is not Nacos's");
  }
}
