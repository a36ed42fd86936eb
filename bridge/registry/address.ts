import { unescape } from 'node:querystring';
import { DubboError, messageOf } from '../../shared/errors.ts';
import { type Parameters } from '../router/directory.ts';
import { addressOf } from '../support/ip-addresses.ts';

export interface Server {
  readonly host: string;
  readonly port: number;
}

/** `kind://[user:password@]host[:port][,host…][/path][?backup=host:port,…&option=value]` */
export interface RegistryAddress {
  readonly kind: keyof typeof DEFAULT_PORTS;
  readonly servers: readonly Server[];
  readonly path: string;
  readonly login: { readonly username: string; readonly password: string } | undefined;
  readonly parameters: Parameters;
  /** The address without its secrets, for logs and errors. */
  readonly label: string;
}

const DEFAULT_PORTS = { zookeeper: 2181, nacos: 8848 };

const SUBJECT = "the registry's address";

/** It quotes nothing: in an address that does not parse, there is no telling which part is the password. */
export function refuseAddress(reason: string): never {
  throw new DubboError('invalid_argument', `${SUBJECT} ${reason}`);
}

/** For an address that is not the registry's: its refusal names this option instead. */
export function renameAddress<T>(option: string, use: () => T): T {
  try {
    return use();
  } catch (error) {
    throw new DubboError('invalid_argument', messageOf(error).replace(SUBJECT, `the address in ${option}`));
  }
}

export function parseRegistryAddress(text: string): RegistryAddress {
  const [, scheme = '', userInfo, hosts = '', path = '', query = ''] =
    /^(\w+):\/\/(?:([^?]*)@)?([^/?]*)([^?]*)(?:\?(.*))?$/.exec(text.trim()) ?? [];
  const kind = scheme.toLowerCase() as RegistryAddress['kind'];
  if (!Object.hasOwn(DEFAULT_PORTS, kind))
    refuseAddress('is not like zookeeper://127.0.0.1:2181 or nacos://127.0.0.1:8848');
  if (/(^|&)[^=]*@/.test(query)) refuseAddress('has a ? in its login, where it must be written %3F');

  const pairs = query.split('&').map((pair) => splitAt(pair, '=').map(unescape));
  const { username, password = '', backup, ...parameters }: Parameters = Object.fromEntries(pairs);
  const servers = [hosts, ...(backup ? [backup] : [])]
    .flatMap((list) => list.split(','))
    .map((server) => parseServer(server.trim(), DEFAULT_PORTS[kind]));
  const [user, secret = ''] = userInfo ? splitAt(userInfo, ':').map(unescape) : [username, password];
  return {
    kind,
    servers,
    path: path.replace(/\/$/, ''),
    login: user ? { username: user, password: secret } : undefined,
    parameters,
    label: `${kind}://${servers.map(addressOf).join()}`,
  };
}

/** An option in milliseconds. */
export function durationOf({ parameters }: RegistryAddress, key: string, fallback: number): number {
  const text = parameters[key];
  if (text === undefined) return fallback;
  return /^[1-9]\d{0,8}$/.test(text) ? Number(text) : refuseAddress(`has a wrong ${key}: expected milliseconds`);
}

/** How long one server gets to answer before the next is tried. */
export const timeoutOf = (address: RegistryAddress): number => durationOf(address, 'timeout', 4000);

/** Where rules are: in ZooKeeper a root, and in Nacos a namespace. A `group` in the address does not move them. */
export const configNamespaceOf = ({ parameters }: RegistryAddress): string =>
  parameters['config.namespace'] || parameters.namespace || 'dubbo';

function parseServer(text: string, defaultPort: number): Server {
  const [, ipv6, name, portText] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i.exec(text) ?? [];
  const host = ipv6 ?? name;
  const port = Number(portText ?? defaultPort);
  return host && port >= 1 && port <= 65_535 ? { host, port } : refuseAddress('has a server that is not host:port');
}

/** The text before and after the first separator; all of it comes before one that is missing. */
export function splitAt(text: string, separator: string): [string, string] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at + separator.length)];
}
