// A Node process that calls the provider with no bridge.
import { type DirectOptions, direct } from '../../../bridge/index.ts';
import { createClient } from '../../../client/node.ts';
import { meetOtherClasses } from '../codec-cases.ts';
import { type Load, runLoad, type Timing } from '../load.ts';
import { serveCommands } from '../worker.ts';
import { argumentsOf, Bench, checks, Greeter, inFlightFor, type Method } from '../workloads.ts';
import { type Caller, dubbo2, peerArguments, sofa } from './peers.ts';

let call: Caller;
let argumentsFor = peerArguments;

export const commands = serveCommands({
  connect(library: 'dubbo-ws' | 'dubbo2.js' | 'sofa-rpc-node', port: number): void {
    if (library !== 'dubbo-ws') {
      call = library === 'dubbo2.js' ? dubbo2(port) : sofa(port);
      return;
    }
    meetOtherClasses();
    const service = createClient({ transport: direct(`dubbo://127.0.0.1:${port}`) }).service(Bench);
    call = (method, args) => (service[method] as (...args: unknown[]) => Promise<unknown>)(...args);
    argumentsFor = (method) => argumentsOf[method];
  },

  run(method: Method, load: Load): Promise<Timing> {
    const args = argumentsFor(method);
    return runLoad(load, () => call(method, args), checks[method]);
  },

  /** One small call at a time to each of two services, with or without large results on the way from one of them. */
  async mix(
    port: number,
    options: DirectOptions,
    withLarge: boolean,
    seconds: number,
  ): Promise<[same: Timing, other: Timing]> {
    const client = createClient({ transport: direct(`dubbo://127.0.0.1:${port}`, options) });
    const [bench, greeter] = [client.service(Bench), client.service(Greeter)];
    await Promise.all([bench.echo(''), bench.echo(''), greeter.greet(''), greeter.greet('')]);
    const [same, other] = await Promise.all([
      runLoad(
        { inFlight: 1, seconds },
        () => bench.echo('a'),
        (result) => result === 'a',
      ),
      runLoad(
        { inFlight: 1, seconds },
        () => greeter.greet('Ann'),
        (result) => result === 'Hello Ann',
      ),
      withLarge && runLoad({ inFlight: inFlightFor('getBytes'), seconds }, () => bench.getBytes(), checks.getBytes),
    ]);
    await client.close();
    return [same, other];
  },
});
