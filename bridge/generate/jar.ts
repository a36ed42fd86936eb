import { readFile, stat } from 'node:fs/promises';
import { unzipSync } from 'fflate';
import { DubboError, messageOf } from '../../shared/errors.ts';
import { type ClassFile, readClassFile } from './class-file.ts';
import type { Warn } from './declarations.ts';

export interface Jar {
  /** The application's own classes come before those of its libraries. */
  classes: ClassFile[];
  /** The interfaces to take for services when the user names none. */
  offered: string[];
}

const MIB = 2 ** 20;
const MAX_JAR = 1024 * MIB;
const MAX_CLASS = 16 * MIB;
/** For all that one file unpacks to, the jars inside it included. */
const MAX_UNPACKED = 2048 * MIB;

/** Where a Spring Boot jar or a war keeps the application, and its libraries. */
const APPLICATION = /^(BOOT|WEB)-INF\/classes\//;
const LIBRARY = /^(BOOT|WEB)-INF\/lib\/[^/]+\.jar$/;
/** `META-INF/versions` repeats classes for newer JVMs, with the same API. */
const CLASS = /^(?!META-INF\/).*(?<!module-info|package-info)\.class$/s;

export async function readJar(path: string, warn: Warn): Promise<Jar> {
  try {
    const file = await stat(path);
    if (!file.isFile()) throw new Error('it is not a file');
    checkSize('it', file.size, MAX_JAR);
    return readArchive(await readFile(path), (message) => warn(`${path}: ${message}`));
  } catch (cause) {
    const reason = (cause as NodeJS.ErrnoException).code === 'ENOENT' ? 'there is no such file' : messageOf(cause);
    throw new DubboError('invalid_argument', `cannot read ${path}: ${reason}`, { cause });
  }
}

function readArchive(archive: Uint8Array, warn: Warn): Jar {
  let unpacked = 0;

  function unpack(bytes: Uint8Array, pattern: RegExp, limit: number): [string, Uint8Array][] {
    const files = unzipSync(withoutLaunchScript(bytes), {
      // fflate inflates into a buffer of the stated size, so an entry gains nothing by stating less than it holds.
      filter({ name, size, originalSize }) {
        if (!pattern.test(name)) return false;
        checkSize(JSON.stringify(name), Math.max(size, originalSize), limit);
        checkSize('its content', (unpacked += Math.max(size, originalSize)), MAX_UNPACKED);
        return true;
      },
    });
    return Object.entries(files);
  }

  const parse = (files: [string, Uint8Array][]): ClassFile[] =>
    files.flatMap(([name, bytes]) => {
      try {
        return readClassFile(bytes);
      } catch (error) {
        warn(`${name} is left out: ${messageOf(error)}`);
        return [];
      }
    });

  const files = unpack(archive, CLASS, MAX_CLASS);
  const libraries = unpack(archive, LIBRARY, MAX_JAR);
  const application = files.filter(([name]) => APPLICATION.test(name));
  if (!application.length && !libraries.length) {
    if (!files.length) warn('it has no class files; sources and Javadoc are not read');
    const classes = parse(files);
    return { classes, offered: classes.map(({ name }) => name) };
  }
  const own = parse(application);
  const classes = [...own, ...libraries.flatMap(([, bytes]) => parse(unpack(bytes, CLASS, MAX_CLASS)))];
  return { classes, offered: offeredBy(own, classes) };
}

/** An application's API is often one of its libraries, and the others have thousands of interfaces that are not. */
function offeredBy(own: readonly ClassFile[], all: readonly ClassFile[]): string[] {
  const organisationOf = ({ name }: ClassFile): string => name.split('.').slice(0, -1).slice(0, 2).join('.');
  const organisations = new Set(own.map(organisationOf));
  const related = all.filter((type) => organisations.has(organisationOf(type)));
  return [...related, ...related.flatMap((type) => (type.isExported ? type.interfaces : []))].map(({ name }) => name);
}

/** An executable jar starts with a shell script, which the offsets in its directory may or may not count. */
function withoutLaunchScript(bytes: Uint8Array): Uint8Array {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = buffer.lastIndexOf('PK\x05\x06');
  if (end < 0 || end + 22 > buffer.length) throw new Error('it is not a jar, or is cut short');
  if (buffer.toString('latin1', 0, 2) !== '#!') return bytes;
  const directorySize = buffer.readUInt32LE(end + 12);
  const directoryOffset = buffer.readUInt32LE(end + 16);
  return bytes.subarray(Math.max(0, end - directorySize - directoryOffset));
}

function checkSize(what: string, size: number, limit: number): void {
  if (size > limit) throw new Error(`${what} is larger than ${limit / MIB} MiB`);
}
