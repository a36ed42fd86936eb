import { randomInt } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { type Parameters } from '../../router/directory.ts';
import { addressOf } from '../../support/ip-addresses.ts';
import { type RegistryAddress, type Server, timeoutOf } from '../address.ts';
import { type Answer, fetchText } from '../fetch-text.ts';
import { unreachable } from './client.ts';

export interface HttpRequest {
  readonly method?: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Below the context path, such as `v1/ns/instance`. */
  readonly path: string;
  readonly query?: Parameters;
  readonly form?: Parameters;
  readonly headers?: Record<string, string>;
}

/** The statuses with which a server says that it has no such API. */
export const isMissingApi = ({ status }: Answer): boolean => status === 404 || status === 410 || status === 501;

/** The HTTP ports of a cluster. A request goes to the server that answered last, and on to the others. */
export class HttpServers {
  readonly #servers: readonly Server[];
  readonly #context: string;
  readonly #timeout: number;
  readonly #closing = new AbortController();
  #turn: number;

  constructor(address: RegistryAddress) {
    const context = address.parameters.contextPath || address.path || 'nacos';
    this.#servers = address.servers;
    this.#context = context.replace(/^\/?/, '/').replace(/\/?$/, '/');
    this.#timeout = timeoutOf(address);
    this.#turn = randomInt(address.servers.length);
    setMaxListeners(0, this.#closing.signal);
  }

  async send({ method = 'GET', path, query, form, headers = {} }: HttpRequest): Promise<Answer> {
    const servers = this.#servers;
    const init = { method, headers, body: form ? new URLSearchParams(form) : null, signal: this.#closing.signal };
    const target = `${this.#context}${path}?${new URLSearchParams(query).toString()}`;
    const first = this.#turn;
    let reason = '';
    for (let turn = first; turn < first + servers.length; turn++) {
      const url = `http://${addressOf(servers[turn % servers.length]!)}${target}`;
      const answer = await fetchText(url, init, this.#timeout);
      // From 502 on, it is starting, or a proxy in front cannot reach it.
      if (answer.status && answer.status < 502) {
        this.#turn = turn % servers.length;
        return answer;
      }
      reason = answer.status ? `it answers ${answer.status}` : answer.text;
    }
    throw unreachable(reason);
  }

  close(): void {
    this.#closing.abort();
  }
}
