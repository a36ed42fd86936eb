import { randomBytes } from 'node:crypto';
import { networkInterfaces } from 'node:os';
import { buildNacos } from './java-build.ts';
import { type Jvm, startJvm } from './jvm.ts';
import { LOOPBACK } from './ports.ts';
import { type ChildOptions, run } from './process.ts';
import { temporaryDirectory } from './temporary.ts';

export interface Nacos extends Jvm {
  readonly port: number;
  /** `nacos://127.0.0.1:port?username=nacos&password=nacos`, which is the administrator's login. */
  readonly url: string;
  /** Calls a path below `/nacos/` as the administrator, and gives the answer's text. It throws unless the status is 200. */
  ask(method: string, path: string, parameters?: Record<string, string>): Promise<string>;
  /** Switches authentication on or off while it runs. */
  requireLogin(isRequired: boolean): Promise<void>;
  /** Voids every token so far. Those to come last this long, five hours by default. */
  replaceTokenKey(seconds?: number): Promise<void>;
}

/** Nothing else listens in a new network namespace. Nacos derives three more ports from this one. */
const PORT = 8848;

const TOKEN = 'nacos.core.auth.plugin.nacos.token';
const newKey = (): string => randomBytes(48).toString('base64');

/** Runs a command in a network namespace of its own that has only loopback, and returns its output. */
export function runIsolated(
  command: readonly string[],
  options?: ChildOptions & { timeout?: number },
): Promise<string> {
  const script = 'PATH=$PATH:/usr/sbin:/sbin ip link set lo up && exec "$@"';
  return run('unshare', ['--map-root-user', '--net', 'sh', '-c', script, 'sh', ...command], options);
}

/**
 * Starts an empty Nacos 2.2.4, which asks for a login. It binds every interface, so it starts only under `runIsolated`.
 * Over `restart()` it keeps its configuration and forgets its instances.
 */
export async function startNacos(): Promise<Nacos> {
  if (Object.keys(networkInterfaces()).join() !== 'lo') throw new Error('Nacos starts only under runIsolated');

  const login = { username: 'nacos', password: 'nacos' };
  let accessToken: string | undefined;

  async function send(method: string, path: string, parameters: Record<string, string> = {}): Promise<string> {
    const url = `http://${LOOPBACK}:${PORT}/nacos/${path}?${new URLSearchParams(parameters).toString()}`;
    const response = await fetch(url, { method, signal: AbortSignal.timeout(10_000) });
    const text = await response.text();
    if (!response.ok) throw new Error(`Nacos answered ${response.status}: ${text}`);
    return text;
  }

  async function ask(method: string, path: string, parameters: Record<string, string> = {}): Promise<string> {
    accessToken ??= JSON.parse(await send('POST', 'v1/auth/users/login', login)).accessToken as string;
    return send(method, path, { ...parameters, accessToken });
  }

  async function requireLogin(isRequired: boolean): Promise<void> {
    await send('PUT', 'testbed/settings', { 'nacos.core.auth.enabled': `${isRequired}` });
  }

  async function replaceTokenKey(seconds = 18_000): Promise<void> {
    await send('PUT', 'testbed/settings', {
      [`${TOKEN}.secret.key`]: newKey(),
      [`${TOKEN}.expire.seconds`]: `${seconds}`,
    });
    accessToken = undefined;
  }

  return startJvm(
    {
      classPath: await buildNacos(),
      mainClass: 'testbed.Nacos',
      flags: ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '--add-opens=java.base/java.lang.reflect=ALL-UNNAMED'],
      properties: {
        'derby.system.durability': 'test',
        'nacos.core.auth.enabled': true,
        'nacos.core.auth.system.type': 'nacos',
        'nacos.core.auth.caching.enabled': false,
        'nacos.core.auth.server.identity.key': 'testbed',
        'nacos.core.auth.server.identity.value': 'testbed',
        [`${TOKEN}.secret.key`]: newKey(),
        'nacos.security.ignore.urls': '/,/error,/v1/auth/**',
        'nacos.standalone': true,
        'nacos.home': temporaryDirectory(),
        'nacos.inetutils.ip-address': LOOPBACK,
        'server.address': LOOPBACK,
        'server.port': PORT,
        'server.servlet.context-path': '/nacos',
        'spring.main.allow-circular-references': true,
      },
      startTimeout: 180_000,
      isReady: async (child) =>
        child.output.includes('Nacos ready') &&
        (await send('GET', 'v1/ns/operator/metrics').catch(() => '')).includes('UP'),
    },
    {
      port: PORT,
      url: `nacos://${LOOPBACK}:${PORT}?${new URLSearchParams(login).toString()}`,
      ask,
      requireLogin,
      replaceTokenKey,
    },
  );
}
