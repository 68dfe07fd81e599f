import { isSameAddress } from '../profiles/portal-address.js';
import type { Context } from '../system/context.js';
import { digest, hashAsHex } from '../system/digest.js';
import { pathOf } from '../system/files/own-files.js';
import { readJsonIfWhole } from '../system/files/read.js';
import { fieldOf, parseJsonObject, textFieldOf } from '../system/files/text.js';
import { summaryOf, type StoreContext } from '../system/store.js';
import { formatTime, parseTime } from '../system/time.js';
import { tokenName, type Portal } from './portal.js';

// The token file is the AWS CLI's own, so that one sign-in serves both. Under `awsenv_encrypt` it is awsenv's alone.

const TOKEN_FIELDS = ['accessToken', 'refreshToken', 'clientId', 'clientSecret'];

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

export function tokenFile(context: StoreContext, portal: Portal): string {
  if (!context.store.isEncrypted) return sharedTokenFile(context, portal);
  return context.store.fileOf(context, 'encryptedSignIn', encryptedTokenName(context, portal), titleOf(portal));
}

export function sharedTokenFile(context: Context, portal: Portal): string {
  return pathOf(context, 'plainSignIn', hashAsHex('sha1', tokenName(portal)));
}

/** What a cache key holds of a sign-in: its file, but for the key's id, which work that only looks does not know. */
export function tokenFileForAnyKey(context: StoreContext, portal: Portal): string {
  if (!context.store.isEncrypted) return sharedTokenFile(context, portal);
  return pathOf(context, 'encryptedSignIn', encryptedTokenName(context, portal));
}

/** Two homes may share a state folder, and must not share a sign-in. */
export const encryptedTokenName = ({ home }: Context, portal: Portal) => digest(`${home}\n${tokenName(portal)}`);

/** The name of the lock that is held while the user signs in. */
export const signInLock = (context: StoreContext, portal: Portal) => `sign-in ${tokenFile(context, portal)}`;

const titleOf = (portal: Portal) => `sign-in ${tokenName(portal)}`;

/** The fields of the token file, as the AWS CLI names them. */
function readTokenFields(context: StoreContext, portal: Portal): Record<string, unknown> {
  const { store } = context;
  const stored = readJsonIfWhole(tokenFile(context, portal));
  return (store.isEncrypted ? parseJsonObject(store.decrypt(titleOf(portal), stored) ?? '') : stored) ?? {};
}

/** A time that cannot be read counts as past, which leads to a refresh or a sign-in. */
export function readToken(context: StoreContext, portal: Portal): Token | undefined {
  const fields = readTokenFields(context, portal);
  const [accessToken, refreshToken, clientId, clientSecret] = TOKEN_FIELDS.map((name) => textFieldOf(fields, name));
  if (!accessToken || !isOfPortal(fields, portal)) return undefined;
  const registeredUntil = parseTime(fieldOf(fields, 'registrationExpiresAt')) ?? Infinity;
  return {
    accessToken,
    signIn: signInIdIn(fields, accessToken),
    expiresAt: parseTime(fieldOf(fields, 'expiresAt')) ?? 0,
    refreshToken,
    registration: clientId && clientSecret ? { clientId, clientSecret, expiresAt: registeredUntil } : undefined,
  };
}

/** The token's `signIn`, which is all that a cached launch or `list` needs of it. It can be read without the key. */
export function readSignInId(context: StoreContext, portal: Portal): string | undefined {
  const stored = readJsonIfWhole(tokenFile(context, portal));
  const fields = (context.store.isEncrypted ? summaryOf(stored) : stored) ?? {};
  if (!isOfPortal(fields, portal)) return undefined;
  if (context.store.isEncrypted) return textFieldOf(fields, 'signIn');
  const accessToken = textFieldOf(fields, 'accessToken');
  return accessToken && signInIdIn(fields, accessToken);
}

/** The session may since have been pointed at another organisation, which must not be sent this token. */
function isOfPortal(fields: Record<string, unknown>, portal: Portal): boolean {
  return isSameAddress(textFieldOf(fields, 'startUrl') ?? portal.startUrl, portal.startUrl);
}

/** `awsenvSignIn` counts only beside the token that awsenv wrote it for, since the AWS CLI may keep unknown fields. */
function signInIdIn(fields: Record<string, unknown>, accessToken: string): string {
  const [refreshedTo, signIn] = textFieldOf(fields, 'awsenvSignIn')?.split(':') ?? [];
  return (refreshedTo === digest(accessToken) && signIn) || digest(accessToken);
}

/** What `tokenFile` is to hold. A refreshed token keeps the fields that other tools have added. */
export function formatToken(context: StoreContext, portal: Portal, token: Token, isRefreshed = false): string {
  const { accessToken, expiresAt, refreshToken, registration } = token;
  const text = JSON.stringify({
    ...(isRefreshed && readTokenFields(context, portal)),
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
  const summary = { startUrl: portal.startUrl, signIn: token.signIn };
  return context.store.isEncrypted ? context.store.encrypt(titleOf(portal), summary, text) : text;
}

export function canRefresh(token: Token | undefined): token is Required<Token> {
  return Boolean(token?.refreshToken && token.registration && token.registration.expiresAt > Date.now());
}
