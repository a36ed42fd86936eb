// What a Java consumer's dubbo.properties means for a bridge.
import { settingsSchema } from '../../router/settings.ts';
import type { Layer } from './layers.ts';
import { checkDecoded } from './read-text.ts';
import { escapeVariables, expandVariables } from './variables.ts';

const SETTINGS = Object.keys(settingsSchema.shape);

/** Keys that set one option each. A consumer's own payload comes last, so it beats the protocol's. */
const plainKeys: readonly (readonly [key: string, option: string])[] = [
  ['dubbo.application.name', 'application'],
  ['dubbo.protocol.payload', 'payload'],
  ...SETTINGS.map((name) => [`dubbo.consumer.${name}`, name] as const),
];

export interface PropertiesReading {
  readonly layers: Layer[];
  /** Keys that would steer a Java consumer's calls and do not steer ours. */
  readonly ignored: string[];
}

export function readDubboProperties(file: string, properties: ReadonlyMap<string, string>): PropertiesReading {
  const unread = new Set(properties.keys());
  const layers: Layer[] = [];
  const add = (key: string, options: object): number => layers.push({ source: `${file} (${key})`, options });

  /** Blank means unset. Spaces after a value are part of it in Java, but never meant. */
  function get(key: string): string | undefined {
    unread.delete(key);
    return properties.get(key)?.trim() || undefined;
  }
  /** Addresses are put together here, so the variables in their parts are filled in first, and not again. */
  function getPart(key: string): string | undefined {
    const source = `${file} (${key})`;
    return expandVariables(checkDecoded(get(key) ?? '', source), source) || undefined;
  }

  for (const [key, option] of plainKeys) {
    const value = get(key);
    // Java reads any negative number of retries as none, and -1 is the usual way to say so.
    if (value) add(key, { [option]: option === 'retries' ? value.replace(/^-\d+$/, '0') : value });
  }

  const registry = registryOf((name) => getPart(`dubbo.registry.${name}`));
  if (registry) add('dubbo.registry.address', { registry: escapeVariables(registry) });

  const providers = [...properties.keys()].flatMap((key) => {
    const service = /^dubbo\.reference\.(.+)\.url$/.exec(key)?.[1];
    if (!service) return [];
    const getSetting: Getter = (name) => getPart(`dubbo.reference.${service}.${name}`);
    const urls = getSetting('url')?.match(/[^\s;]+/g) ?? [];
    return urls.map((url) => escapeVariables(providerOf(url, service, getSetting)));
  });
  if (providers.length) add('dubbo.reference.*.url', { providers });

  const steersCalls = /^dubbo\.(consumer|reference|registry|registries)\.(?!(.*\.)?check$)/;
  return { layers, ignored: [...unread].filter((key) => steersCalls.test(key)) };
}

type Getter = (name: string) => string | undefined;

function registryOf(get: Getter): string | undefined {
  const address = get('address');
  if (!address || address.toUpperCase() === 'N/A') return undefined;
  const [, scheme = get('protocol'), login, hosts = '', rest = ''] =
    /^(?:([\w-]+):\/\/)?(?:([^?]*)@)?([^/?]*)(.*)$/s.exec(address)!;
  if (!scheme) throw new Error('dubbo.registry.address needs zookeeper:// or nacos://, or dubbo.registry.protocol');
  const [port, username, password = ''] = ['port', 'username', 'password'].map(get);
  const [first, ...backup] = hosts
    .split(/\s*,\s*/)
    .map((host) => (port && !/:\d+$/.test(host) ? `${host}:${port}` : host));
  const user = login ?? (username && [username, password].map(encodeURIComponent).join(':'));
  return withParameters(`${scheme}://${user ? `${user}@` : ''}${first}${rest}`, [
    ['backup', backup.join()],
    ['group', get('group')],
    ['session', get('session')],
    ['namespace', get('parameters.namespace')],
  ]);
}

/** As in Java, an address without a path serves the interface of its key. */
function providerOf(url: string, service: string, get: Getter): string {
  const [, scheme = 'dubbo', host, path, query = ''] = /^(?:([\w-]+):\/\/)?([^/?]*)\/?([^?]*)(.*)$/s.exec(url)!;
  return withParameters(`${scheme}://${host}/${path || service}${query}`, [
    ['interface', path && path !== service ? service : undefined],
    ...['version', 'group', ...SETTINGS].map((name) => [name, get(name)] as const),
  ]);
}

/** A parameter that the address has already stays as it is. */
function withParameters(address: string, parameters: readonly (readonly [string, string | undefined])[]): string {
  const present = new URLSearchParams(address.split('?')[1]);
  return parameters
    .filter(([name, value]) => value && !present.has(name))
    .reduce(
      (url, [name, value]) => `${url}${url.includes('?') ? '&' : '?'}${name}=${encodeURIComponent(value!)}`,
      address,
    );
}
