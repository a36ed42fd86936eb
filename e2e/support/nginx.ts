import { isExecutable, which } from './process.ts';
import { installSystemPackage } from './system-package.ts';

/** The path of nginx, which is installed first if there is none. */
export async function ensureNginx(): Promise<string> {
  if (!findNginx()) await installSystemPackage('nginx');
  const path = findNginx();
  if (!path) throw new Error('nginx was installed, but is not on PATH');
  return path;
}

function findNginx(): string | undefined {
  const setting = process.env.NGINX_PATH;
  if (setting && !isExecutable(setting)) throw new Error(`NGINX_PATH is ${setting}, which is not a program`);
  // Only root has sbin on its PATH.
  return setting || which(['nginx'], ['/usr/sbin', '/usr/local/sbin']);
}
