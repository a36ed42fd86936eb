import { usageError } from '../exit.ts';

const VARIABLE = /\$(\$?)\{([\w.-]+)(?::([^}]*))?\}/g;

/**
 * Fills in `${NAME}` and `${NAME:default}` from the environment, which keeps secrets out of files and process lists.
 * `$${` stands for `${`. As in Spring, `${zookeeper.address}` also finds `ZOOKEEPER_ADDRESS`.
 */
export const expandVariables = (text: string, source: string): string =>
  text.replace(VARIABLE, (whole, escaped: string, name: string, fallback?: string) => {
    if (escaped) return whole.slice(1);
    const value = process.env[name] || process.env[name.replace(/\W/g, '_').toUpperCase()] || fallback;
    if (value === undefined) throw usageError(`${source}: the environment variable ${name} is not set`);
    return value;
  });

/** Text that `expandVariables` will give back as it is. */
export const escapeVariables = (text: string): string => text.replace(VARIABLE, (whole) => `$${whole}`);
