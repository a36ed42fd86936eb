import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import zookeeper from 'node-zookeeper-client';
import { buildZooKeeper } from './java-build.ts';
import { type Jvm, startJvm } from './jvm.ts';
import { freePort, LOOPBACK } from './ports.ts';
import { temporaryDirectory } from './temporary.ts';

type Done = (error: unknown) => void;

export interface ZooKeeper extends Jvm {
  readonly port: number;
  /** `zookeeper://127.0.0.1:port` */
  readonly url: string;
  /** Sends a four-letter command: `cons` lists the connections, `dump` the sessions and their ephemeral nodes. */
  ask(command: string): Promise<string>;
  /** Sets the data of persistent nodes, by path, creating them and their parents. `undefined` deletes a node. */
  write(nodes: Record<string, string | undefined>): Promise<void>;
}

/**
 * Starts an empty ZooKeeper on loopback. It grants session timeouts from 1 to 10 s, and keeps its data and sessions
 * over `restart()`. For one that has lost them, start another on the same port.
 */
export async function startZooKeeper(options: { port?: number } = {}): Promise<ZooKeeper> {
  const classPath = await buildZooKeeper();
  const port = options.port ?? (await freePort());
  const dataDir = temporaryDirectory();
  const config = join(dataDir, 'zoo.cfg');
  const settings = { tickTime: 500, dataDir, clientPort: port, clientPortAddress: LOOPBACK, maxClientCnxns: 0 };
  await writeFile(
    config,
    Object.entries(settings).map(([name, value]) => `${name}=${value}\n`),
  );

  async function ask(command: string): Promise<string> {
    const socket = connect({ port, host: LOOPBACK, timeout: 10_000 });
    socket.on('timeout', () => socket.destroy(new Error(`ZooKeeper did not answer ${command}`))).write(command);
    let answer = '';
    for await (const chunk of socket.setEncoding('utf8')) {
      answer += chunk;
      // A server that is still starting says so, and then never closes the connection.
      if (answer.includes('not currently serving')) break;
    }
    return answer;
  }

  async function write(nodes: Record<string, string | undefined>): Promise<void> {
    const client = zookeeper.createClient(`${LOOPBACK}:${port}`);
    client.connect();
    try {
      await once(client, 'connected', { signal: AbortSignal.timeout(10_000) });
      for (const [path, data] of Object.entries(nodes)) {
        if (data === undefined) await promisify((done: Done) => client.remove(path, done))();
        else {
          await promisify((done: Done) => client.mkdirp(path, done))();
          await promisify((done: Done) => client.setData(path, Buffer.from(data), done))();
        }
      }
    } finally {
      client.close();
    }
  }

  return startJvm(
    {
      classPath,
      mainClass: 'testbed.Registry',
      args: [config],
      properties: {
        'zookeeper.admin.enableServer': false,
        'zookeeper.4lw.commands.whitelist': '*',
        'zookeeper.forceSync': 'no',
      },
      isReady: async () => (await ask('srvr').catch(() => '')).includes('Mode:'),
    },
    { port, url: `zookeeper://${LOOPBACK}:${port}`, ask, write },
  );
}
