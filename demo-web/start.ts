// `npm start`: a provider, a bridge and the console's page, in one process.
import { Command, Option } from 'commander';
import { fail, USAGE, usageError } from '../bridge/cli/exit.ts';
import { collect } from '../bridge/cli/flags.ts';
import { loadBridgeOptions } from '../bridge/cli/serve.ts';
import { type BridgeOptions, createBridge, createProvider } from '../bridge/index.ts';
import type { ServiceDefinition } from '../client/index.ts';
import { servePage } from './page-server.ts';
import type { Setup } from './setup.ts';
import { openShop } from './shop/shop.ts';

interface Flags {
  provider?: string[];
  registry?: string;
  expose?: string[];
  api?: string[];
  allowClass?: string[];
  config?: string[];
  mock?: boolean;
}

const mock = new Option('--mock', 'the demo shop behind msw, with no bridge and no provider');
const flags = new Command('npm start --')
  .description('Opens the console on a demo shop, or on a provider of your own. Flags marked * repeat.')
  .option('--provider <url>', '* a dubbo:// address', collect)
  .option('--registry <url>', 'a zookeeper:// or nacos:// address')
  .option('--expose <service>', '* what may be called (default: the services in --api)', collect)
  .option('--api <source>', '* a jar, generated module or registry with the types', collect)
  .option('--allow-class <name>', '* a class or com.example.dto.* that untyped arguments may name', collect)
  .option('--config <file>', '* any other option of the bridge, as for dubbo-ws serve', collect)
  .addOption(mock.conflicts(['provider', 'registry', 'expose', 'api', 'allowClass', 'config']))
  .exitOverride(({ exitCode }) => process.exit(exitCode && USAGE))
  .parse()
  .opts<Flags>();

/** In the order in which they started. */
const running: { close(): Promise<void> }[] = [];

/** Port 0 lets the system choose. */
const onUsualPortOrAny = <T>(port: number, listen: (port: number) => Promise<T>): Promise<T> =>
  listen(port).catch(() => listen(0));

async function startShop(port: number): Promise<BridgeOptions> {
  const provider = createProvider({ port, shutdownTimeout: 1000 });
  const expose = openShop<ServiceDefinition>((definition, implementation) => {
    provider.export(definition, implementation);
    return definition;
  });
  const { url } = await provider.listen();
  running.push(provider);
  return { providers: [url], expose };
}

async function ownOptions({ provider, registry, expose, api, allowClass, config = [] }: Flags): Promise<BridgeOptions> {
  const given = [
    ['--provider', { providers: provider }],
    ['--registry', { registry }],
    ['--expose', { expose }],
    ['--api', { api }],
    ['--allow-class', { allowClasses: allowClass }],
  ] as const;
  const layers = given.flatMap(([source, options]) => (Object.values(options)[0] ? [{ source, options }] : []));
  const options = await loadBridgeOptions(config, layers);
  const exposed = options.expose.length ? options.expose : [...new Set(options.definitions.map(({ name }) => name))];
  if (!exposed.length)
    throw usageError('there is nothing to call: name a service with --expose, or a jar or the registry with --api');
  return { ...options, expose: exposed };
}

async function startBackend(): Promise<[Setup, details: string[]]> {
  if (flags.mock) return [{ bridge: 'ws://shop.invalid/dubbo', backend: 'mock' }, ['Bridge    none: msw answers']];
  const isOwn = Object.keys(flags).length > 0;
  const options = await (isOwn ? ownOptions(flags) : onUsualPortOrAny(20_880, startShop));
  const bridge = createBridge({ ...options, describe: true, shutdownTimeout: 1000 });
  running.push(bridge);
  const { url } = await onUsualPortOrAny(options.port ?? 8080, (port) => bridge.listen({ port }));
  const details = [`Bridge    ${url}`, ...(isOwn ? [] : [`Provider  ${options.providers?.[0]}`])];
  return [{ bridge: url, backend: isOwn ? 'own' : 'shop' }, details];
}

async function stop(): Promise<void> {
  for (const part of running.toReversed()) await part.close();
  process.exit(0);
}

async function start(): Promise<void> {
  let stopping: Promise<void> | undefined;
  // Under npm one Ctrl-C arrives twice.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void (stopping ??= stop().catch(fail)));
  // npm runs scripts in the package's folder, and paths in flags start where the user is.
  process.chdir(process.env.INIT_CWD ?? '.');

  const [setup, details] = await startBackend();
  const page = await servePage(setup, 5173);
  running.push(page);
  console.log(['', `Console   ${page.resolvedUrls?.local[0]}`, ...details, '', 'Ctrl-C stops it.', ''].join('\n  '));
}

start().catch(fail);
