import { run, which } from './process.ts';

/** Installs a package with apt-get, as root or through a sudo that asks for no password. It throws where it cannot. */
export async function installSystemPackage(name: string): Promise<void> {
  if (!which(['apt-get'])) throw new Error(`There is no apt-get to install ${name} with`);
  console.log(`Installing the system package ${name}…`);
  await aptGet('update');
  await aptGet('install', '--yes', '--no-install-recommends', name);
}

function aptGet(...args: string[]): Promise<string> {
  const command = ['DEBIAN_FRONTEND=noninteractive', 'apt-get', ...args];
  return process.getuid?.() === 0 ? run('env', command) : run('sudo', ['-n', 'env', ...command]);
}
