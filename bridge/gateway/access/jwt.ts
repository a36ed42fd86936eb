import { createPublicKey, type KeyObject } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createLocalJWKSet, createRemoteJWKSet, errors, type JWTVerifyGetKey, jwtVerify } from 'jose';
import { z } from 'zod';
import { DubboError, messageOf } from '../../../shared/errors.ts';
import type { Authenticate } from './identity.ts';

const names = z.union([z.string(), z.array(z.string())]);

export const jwtSchema = z
  .strictObject({
    /** A public key in PEM, a JWKS in JSON, or an HMAC secret. */
    key: z.string().optional(),
    /** A file that holds the key. */
    keyFile: z.string().optional(),
    /** An environment variable that holds the key. */
    keyEnv: z.string().optional(),
    /** The address of a JWKS. */
    jwks: z.url({ protocol: /^https?$/ }).optional(),
    /** Pinned here, because a token's own header must not get to choose. */
    algorithms: z
      .array(
        z.string().regex(/^([HRPE]S(256|384|512)|EdDSA|Ed25519)$/, 'not a signing algorithm'),
        'name the algorithms to accept, such as RS256 (--jwt-algorithm)',
      )
      .min(1),
    issuer: names.optional(),
    audience: names.optional(),
  })
  .refine(
    ({ key, keyFile, keyEnv, jwks }) => [key, keyFile, keyEnv, jwks].filter((it) => it !== undefined).length === 1,
    {
      error: 'give one of key, keyFile, keyEnv and jwks',
    },
  );

export type JwtOptions = z.infer<typeof jwtSchema>;

export function jwtAuthenticator(options: JwtOptions): Authenticate {
  const { algorithms, issuer, audience } = options;
  // The tolerance is for a new token from an issuer whose clock is ahead. The socket holds `exp` to the millisecond.
  const checks = { algorithms, issuer, audience, requiredClaims: ['exp'], clockTolerance: 30 };
  let getKey: JWTVerifyGetKey;
  try {
    getKey = keySource(options);
  } catch (error) {
    throw new DubboError('invalid_argument', `jwt: ${messageOf(error)}`);
  }
  return async (_request, token) => {
    if (token === undefined) return undefined;
    try {
      return (await jwtVerify(token, getKey, checks)).payload;
    } catch (error) {
      // What is wrong with the token is the client's to know; what is wrong with the keys is not.
      const isTokenFault = error instanceof errors.JOSEError && /^ERR_(JWT|JWS|JOSE_ALG)_/.test(error.code);
      throw isTokenFault ? new DubboError('unauthenticated', `the token was refused: ${error.message}`) : error;
    }
  };
}

function keySource({ key, keyFile, keyEnv, jwks, algorithms }: JwtOptions): JWTVerifyGetKey {
  const text =
    (keyFile === undefined ? (key ?? process.env[keyEnv ?? '']) : readFileSync(keyFile, 'utf8'))?.trim() ?? '';
  if (!jwks && !text) throw new Error(`the key${keyEnv ? ` in $${keyEnv}` : ''} is empty`);
  const isPublic = jwks !== undefined || text.startsWith('{') || text.includes('-----BEGIN');
  // Anyone can sign with HMAC under a public key.
  if (algorithms.some((algorithm) => algorithm.startsWith('HS') === isPublic)) {
    throw new Error(isPublic ? 'HS algorithms need a secret, not a public key' : 'a secret serves only HS algorithms');
  }
  if (jwks) return createRemoteJWKSet(new URL(jwks));
  if (text.startsWith('{')) return createLocalJWKSet(JSON.parse(text));
  if (!isPublic && text.length < 32) throw new Error('a secret must have at least 32 characters');
  const fixed: KeyObject | Uint8Array = isPublic ? createPublicKey(text) : Buffer.from(text);
  return () => fixed;
}
