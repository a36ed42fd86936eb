import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LOOPBACK } from './ports.ts';
import { Child, isExecutable, which } from './process.ts';
import { installSystemPackage } from './system-package.ts';
import { temporaryDirectory } from './temporary.ts';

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

/** Runs nginx with this text in its `http` block, and resolves once it answers on `port`. */
export async function startNginx(http: string, port: number): Promise<Child> {
  const directory = temporaryDirectory();
  // Its built-in paths need root.
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
  const file = join(directory, 'nginx.conf');
  await writeFile(
    file,
    `daemon off; pid nginx.pid; error_log stderr; events {} http { access_log off; ${paths.join(' ')}\n${http}\n}`,
  );
  const nginx = new Child(await ensureNginx(), ['-p', directory, '-c', file]);
  await nginx.until(() => fetch(`http://${LOOPBACK}:${port}/`, { method: 'HEAD' }).catch(() => false));
  return nginx;
}
