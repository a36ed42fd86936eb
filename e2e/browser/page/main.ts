// A page as an application would bundle it. Tests drive it through `window.app`.
import { type ConnectionState, createClient } from '../../../client/index.ts';
import { Greeter, Judge, Probe, Samples } from './services.ts';

const client = createClient({ url: new URLSearchParams(location.search).get('bridge')!, timeout: 30_000 });
const states: ConnectionState[] = [];
client.onStateChange((state) => states.push(state));

const violations: string[] = [];
addEventListener('securitypolicyviolation', (event) => violations.push(event.blockedURI));

const app = {
  client,
  states,
  violations,
  greeter: client.service(Greeter),
  judge: client.service(Judge),
  probe: client.service(Probe),
  samples: client.service(Samples),
};
Object.assign(globalThis, { app });
