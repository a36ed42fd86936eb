import { errors, type JWTVerifyGetKey, jwtVerify } from 'jose';
import { z } from 'zod';
import { DubboError, messageOf } from '../../../shared/errors.ts';
import { Numeral, parseExactJson } from '../../../shared/json/numerals.ts';
import type { Authenticate, Identity } from './identity.ts';
import { keySource } from './jwt-keys.ts';

const names = z.union([z.string(), z.array(z.string())]);

export const jwtSchema = z
  .strictObject({
    /** A public key in PEM, a JWKS in JSON, or an HMAC secret. */
    key: z.string().optional(),
    /** A file that holds the key. */
    keyFile: z.string().optional(),
    /** An environment variable that holds the key. */
    keyEnv: z.string().optional(),
    /** Says that an HMAC secret is bytes, written in Base64. */
    keyEncoding: z.enum(['text', 'base64']).optional(),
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
      await jwtVerify(token, getKey, checks);
      return claimsIn(token);
    } catch (error) {
      // What is wrong with the token is the client's to know; what is wrong with the keys is not.
      const isTokenFault = error instanceof errors.JOSEError && /^ERR_(JWT|JWS|JOSE_ALG)_/.test(error.code);
      throw isTokenFault ? new DubboError('unauthenticated', `the token was refused: ${error.message}`) : error;
    }
  };
}

/** Read again, because `JSON.parse` gives the ids of two users one number. */
const claimsIn = (token: string): Identity =>
  withAllDigits(parseExactJson(Buffer.from(token.split('.')[1]!, 'base64url').toString())) as Identity;

/** An integer that a number cannot hold becomes a bigint, and so large a number in any other form stays text. */
function withAllDigits(json: unknown): unknown {
  if (json instanceof Numeral) {
    const number = Number(json.text);
    if (/^-?\d+$/.test(json.text)) return Number.isSafeInteger(number) ? number : BigInt(json.text);
    return Math.abs(number) > Number.MAX_SAFE_INTEGER ? json.text : number;
  }
  if (Array.isArray(json)) return json.map(withAllDigits);
  if (typeof json !== 'object' || !json) return json;
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, withAllDigits(value)]));
}
