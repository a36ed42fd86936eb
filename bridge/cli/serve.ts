import { createBridge } from '../bridge.ts';
import { readConfigFile } from './config/file.ts';
import { type Layer, resolveOptions } from './config/layers.ts';
import { fail } from './exit.ts';
import { createLogger } from './log.ts';

export async function serve(files: readonly string[], flags: readonly Layer[]): Promise<void> {
  const { api: _api, logLevel, ...options } = resolveOptions([...files.map((file) => readConfigFile(file)), ...flags]);
  const logger = createLogger(logLevel, process.stderr);
  const bridge = createBridge({ ...options, logger });

  let isStopping = false;
  function stop(signal: NodeJS.Signals): void {
    // Not an exit at the second signal: under npx or npm run, one Ctrl-C arrives twice.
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
