import type { Context } from '../system/context.js';
import { digest, hashAsHex } from '../system/digest.js';
import { inHome } from '../system/files/paths.js';
import { readJsonIfWhole } from '../system/files/read.js';
import { fieldOf, textFieldOf } from '../system/files/text.js';
import { formatTime, parseTime } from '../system/time.js';
import { tokenName, type Portal } from './portal.js';

// The token file is the AWS CLI's own, so that one sign-in serves both.

export interface Registration {
  clientId: string;
  clientSecret: string;
  expiresAt: number;
}

export interface Token {
  accessToken: string;
  expiresAt: number;
  refreshToken?: string;
  registration?: Registration;
  /** Names the sign-in. It stays the same when awsenv refreshes the token, and any other new token is a new one. */
  signIn: string;
}

export function tokenFile(context: Context, portal: Portal): string {
  return inHome(context, '.aws', 'sso', 'cache', `${hashAsHex('sha1', tokenName(portal))}.json`);
}

/** A time that cannot be read counts as past, which leads to a refresh or a sign-in. */
export function readToken(context: Context, portal: Portal): Token | undefined {
  const found = readSignIn(context, portal);
  if (!found) return undefined;
  const { stored, accessToken, signIn } = found;
  const [refreshToken, clientId, clientSecret] = ['refreshToken', 'clientId', 'clientSecret'].map((name) =>
    textFieldOf(stored, name),
  );
  const registeredUntil = parseTime(fieldOf(stored, 'registrationExpiresAt')) ?? Infinity;
  return {
    accessToken,
    signIn,
    expiresAt: parseTime(fieldOf(stored, 'expiresAt')) ?? 0,
    refreshToken,
    registration: clientId && clientSecret ? { clientId, clientSecret, expiresAt: registeredUntil } : undefined,
  };
}

/** All that a cached launch needs of the token. */
export function readSignIn(context: Context, portal: Portal) {
  const stored = readJsonIfWhole(tokenFile(context, portal)) ?? {};
  const [accessToken, startUrl] = [textFieldOf(stored, 'accessToken'), textFieldOf(stored, 'startUrl')];
  // The session may since have been pointed at another organisation, which must not be sent this token.
  if (!accessToken || (startUrl && !isSameAddress(startUrl, portal.startUrl))) return undefined;
  const [refreshedTo, signIn] = textFieldOf(stored, 'awsenvSignIn')?.split(':') ?? [];
  const own = digest(accessToken);
  return { stored, accessToken, signIn: (refreshedTo === own && signIn) || own };
}

export function isSameAddress(a: string, b: string): boolean {
  const bare = (url: string) => url.split('#', 1)[0]?.replace(/\/$/, '').toLowerCase();
  return bare(a) === bare(b);
}

export function formatToken(portal: Portal, token: Token, keep: Record<string, unknown> = {}): string {
  const { accessToken, expiresAt, refreshToken, registration } = token;
  return JSON.stringify({
    ...keep,
    startUrl: portal.startUrl,
    region: portal.region,
    accessToken,
    expiresAt: formatTime(expiresAt),
    clientId: registration?.clientId,
    clientSecret: registration?.clientSecret,
    registrationExpiresAt: Number.isFinite(registration?.expiresAt)
      ? formatTime(registration?.expiresAt ?? 0)
      : undefined,
    refreshToken,
    awsenvSignIn: token.signIn === digest(accessToken) ? undefined : `${digest(accessToken)}:${token.signIn}`,
  });
}

export function canRefresh(token: Token | undefined): token is Required<Token> {
  return Boolean(token?.refreshToken && token.registration && token.registration.expiresAt > Date.now());
}
