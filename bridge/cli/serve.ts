import type { ServiceDefinition } from '../../shared/service.ts';
import { createBridge } from '../bridge.ts';
import { Grant } from '../gateway/access/exposure.ts';
import type { Logger } from '../support/logger.ts';
import { readConfigFile } from './config/file.ts';
import { type Layer, resolveOptions, type ServeOptions } from './config/layers.ts';
import { undefinedNames } from './config/undefined-names.ts';
import { fail } from './exit.ts';
import { createLogger } from './log.ts';

type LoadedOptions = Omit<ServeOptions, 'api' | 'logLevel'> & { definitions: ServiceDefinition[]; logger: Logger };

/** What files and flags come to, ready for `createBridge`. */
export async function loadBridgeOptions(files: readonly string[], flags: readonly Layer[]): Promise<LoadedOptions> {
  const ignored: { file: string; keys: readonly string[] }[] = [];
  const layers = files.flatMap((file) => readConfigFile(file, (keys) => ignored.push({ file, keys })));
  const { api, logLevel, ...options } = resolveOptions([...layers, ...flags]);
  const logger = createLogger(logLevel, process.stderr);
  for (const details of ignored) logger.warn(details, 'these keys have no effect on a bridge');

  const onWarning = (reason: string): void => logger.warn({ reason }, 'the API is incomplete');
  const grants = options.expose.map((entry) => new Grant(entry));
  const isUsed = (service: string, method: string): boolean =>
    grants.some((grant) => grant.coversName(service) && grant.coversMethod(method));
  const definitions = api.length
    ? await (await import('../generate/index.ts')).loadDefinitions(api, {
        onWarning,
        isUsed,
        metadataCenter: options.metadataCenter,
      })
    : [];
  const names = api.length ? undefinedNames(options.expose, definitions) : [];
  if (names.length) logger.warn({ names }, 'these are exposed, but --api does not define them');
  return { ...options, definitions, logger };
}

export async function serve(files: readonly string[], flags: readonly Layer[]): Promise<void> {
  const options = await loadBridgeOptions(files, flags);
  const { logger } = options;
  const bridge = createBridge(options);

  let isStopping = false;
  function stop(signal: NodeJS.Signals): void {
    // A second signal does not cut the drain short: under npx or npm run, one Ctrl-C arrives twice.
    if (isStopping) return;
    isStopping = true;
    logger.info({ signal, calls: bridge.health().calls }, 'stopping');
    bridge.close().then(() => process.exit(0), fail);
  }
  process.on('SIGTERM', stop).on('SIGINT', stop);

  const { url } = await bridge.listen();
  process.stdout.write(`Listening on ${url}\n`);
  if (!options.expose.length) logger.warn({}, 'nothing can be called until --expose names a service');
}
