import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { partitionOfRegion } from '../aws/partitions.js';
import { tokenFile } from '../sso/token-cache.js';
import type { Context } from '../system/context.js';
import { digest } from '../system/digest.js';
import { attempt } from '../system/errors.js';
import { removeFile } from '../system/files/live-files.js';
import { readJsonIfWhole } from '../system/files/read.js';
import { allRuntimeFolders, inRuntimeFolder } from '../system/files/runtime-folder.js';
import { replaceRuntimeFile } from '../system/files/write.js';
import { HOUR, MINUTE, SECOND } from '../system/time.js';
import { currentSignIn, portalsOf } from './sign-in-mark.js';
import type { Credentials, Plan } from './types.js';

const VERSION = 2;
const RENEWAL_MARGIN = 15 * MINUTE;
const LONGEST_SESSION = 36 * HOUR;

/** `aws login` grants 15 minutes, so a command should start with nearly all of them. */
export const LOGIN_MARGIN = 13 * MINUTE;
/** Without `usualDuration`, one MFA session serves every profile on the same keys. */
const NOT_OF_IDENTITY = ['origin', 'browser', 'usualDuration'];

interface CacheEntry {
  credentials?: Credentials;
  /** The profile whose step made them, so that `lock LABEL` finds them. */
  owner?: string;
  /** The Identity Center tokens that they came from, so that `logout` finds them. */
  tokenFiles?: string[];
  /** The same in version 1. Such an entry is never used, but must still go. */
  tokenName?: string;
  /** Whose credentials these are, where only STS could tell. */
  account?: string;
}

/** Names the result of the first `length` steps. Whatever could change that result changes the name. */
export function cacheKey({ steps, connection }: Plan, length = steps.length): string {
  const { sts, sso, signin } = connection.endpoints;
  const identity = [steps.slice(0, length), partitionOfRegion(connection.stsRegion).name, sts, sso, signin];
  return digest(
    JSON.stringify(identity, (key, value: unknown) =>
      NOT_OF_IDENTITY.includes(key) ? undefined : key === 'mfa' ? value && true : value,
    ),
  );
}

const pathOf = (context: Context, key: string) => inRuntimeFolder(context, 'cache', `${key}.json`);

// A second copy, since comparing is far quicker than hashing. It has the name too, so a file of another entry fails.
const checkOf = (key: string, entry: unknown) => `${VERSION} ${key} ${JSON.stringify(entry)}`;

export function readCache(context: Context, key: string): CacheEntry {
  const { entry, check } = readJsonIfWhole(pathOf(context, key)) ?? {};
  return check === checkOf(key, entry) ? (entry as CacheEntry) : {};
}

/** A cache that cannot be written only costs the next launch some time. */
export function writeCache(context: Context, key: string, entry: CacheEntry): void {
  attempt(() =>
    replaceRuntimeFile(context, pathOf(context, key), JSON.stringify({ entry, check: checkOf(key, entry) })),
  );
}

/** Keeps what the first `length` steps made. Without both a token and an end, those may be long-term keys. */
export function keepCredentials(plan: Plan, length: number, credentials: Credentials): void {
  if (!credentials.sessionToken || !credentials.expiresAt) return;
  const { context, steps } = plan;
  const step = steps[length - 1];
  const tokenFiles = portalsOf(plan).map((portal) => tokenFile(context, portal));
  forgetExpired(context);
  writeCache(context, cacheKey(plan, length), { credentials, owner: step?.origin.name, tokenFiles });
  if (step?.kind !== 'session' || !step.mfa || !step.duration) return;
  // The code that went into a session with --duration serves the other launches too.
  const usual = { ...plan, steps: steps.with(length - 1, { ...step, duration: undefined }) };
  if (!lookUp(usual, length).isFresh) keepCredentials(usual, length, credentials);
}

export function renewalTime({ expiresAt = Infinity, issuedAt = 0 }: Credentials): number {
  return expiresAt - Math.min(RENEWAL_MARGIN, (expiresAt - issuedAt) / 2);
}

export function isFresh(credentials: Credentials, minTtl?: number): boolean {
  return (
    Date.now() <
    (minTtl === undefined ? renewalTime(credentials) : (credentials.expiresAt ?? Infinity) - minTtl * SECOND)
  );
}

/** What the cache holds for the first `length` steps of a plan. */
export function lookUp(plan: Plan, length = plan.steps.length): { credentials?: Credentials; isFresh: boolean } {
  const step = plan.steps[length - 1];
  const cached =
    plan.request.noCache || step?.kind === 'keys'
      ? undefined
      : readCache(plan.context, cacheKey(plan, length)).credentials;
  const isCurrent =
    cached && cached.signIn === currentSignIn(plan) && (cached.mfaAt ?? Infinity) >= (plan.mfaSince ?? 0);
  if (!isCurrent) return { isFresh: false };
  const usualTtl = step?.kind === 'login' && length === plan.steps.length ? LOGIN_MARGIN / SECOND : undefined;
  return { credentials: cached, isFresh: isFresh(cached, minTtlFor(plan, length) ?? usualTtl) };
}

/** `--min-ttl` is about what the command gets. A session step passes temporary credentials on as they are. */
export function minTtlFor(plan: Plan, length: number): number | undefined {
  const after = plan.steps.slice(length);
  return after.every(({ kind }) => kind === 'session') ? plan.request.minTtl : undefined;
}

/** When the credentials that a launch would get at once will end. */
export function knownEnd(plan: Plan): number | undefined {
  const last = plan.steps.at(-1);
  return last?.kind === 'keys' ? last.endsAt : lookUp(plan).credentials?.expiresAt;
}

export function forgetCached(
  context: Context,
  matches: (entry: CacheEntry, path: string) => boolean = () => true,
): void {
  for (const folder of allRuntimeFolders(context).map((root) => join(root, 'cache'))) {
    for (const name of attempt(() => readdirSync(folder)) ?? []) {
      const path = join(folder, name);
      if (matches(readJsonIfWhole(path)?.entry ?? {}, path)) removeFile(path);
    }
  }
}

let isSwept = false;

function forgetExpired(context: Context): void {
  if (isSwept) return;
  isSwept = true;
  forgetCached(context, ({ credentials, account }, path) => {
    const writtenAt = account ? attempt(() => statSync(path).mtimeMs) : undefined;
    return (credentials?.expiresAt ?? (writtenAt ?? Infinity) + LONGEST_SESSION) < Date.now();
  });
}
