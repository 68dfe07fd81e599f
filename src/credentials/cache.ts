import { readdirSync, statSync } from 'node:fs';
import type { Context } from '../system/context.js';
import { digest } from '../system/digest.js';
import { attempt } from '../system/errors.js';
import { removeFile } from '../system/files/live-files.js';
import { readJsonIfWhole } from '../system/files/read.js';
import { inRuntimeFolder } from '../system/files/runtime-folder.js';
import { replaceRuntimeFile } from '../system/files/write.js';
import { HOUR, MINUTE, SECOND } from '../system/time.js';
import { cacheKey } from './plan.js';
import type { Credentials, Plan } from './types.js';

const VERSION = 1;
const RENEWAL_MARGIN = 15 * MINUTE;
const LONGEST_SESSION = 36 * HOUR;

interface CacheEntry {
  credentials?: Credentials;
  /** The Identity Center token that these came from, so that `logout` finds them. */
  tokenName?: string;
  /** Whose credentials these are, where only STS could tell. */
  account?: string;
}

const pathOf = (context: Context, key: string) => inRuntimeFolder(context, 'cache', `${key}.json`);

// The check covers the name too, so that a file copied from another entry is refused like a damaged one.
const checkOf = (key: string, entry: unknown) => digest(`${VERSION} ${key} ${JSON.stringify(entry)}`);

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
  const { credentials } = plan.request.noCache ? {} : readCache(plan.context, cacheKey(plan, length));
  return { credentials, isFresh: credentials !== undefined && isFresh(credentials, minTtlFor(plan, length)) };
}

/** `--min-ttl` is about what the command gets. A session step passes temporary credentials on as they are. */
export function minTtlFor(plan: Plan, length: number): number | undefined {
  const after = plan.steps.slice(length);
  return after.every(({ kind }) => kind === 'session') ? plan.request.minTtl : undefined;
}

export function forgetCached(
  context: Context,
  matches: (entry: CacheEntry, path: string) => boolean = () => true,
): void {
  for (const name of readdirSync(inRuntimeFolder(context, 'cache'))) {
    const path = inRuntimeFolder(context, 'cache', name);
    const entry = (readJsonIfWhole(path)?.entry ?? {}) as CacheEntry;
    if (matches(entry, path)) removeFile(path);
  }
}

let isSwept = false;

export function forgetExpired(context: Context): void {
  if (isSwept) return;
  isSwept = true;
  forgetCached(context, ({ credentials, account }, path) => {
    const writtenAt = account ? attempt(() => statSync(path).mtimeMs) : undefined;
    return (credentials?.expiresAt ?? (writtenAt ?? Infinity) + LONGEST_SESSION) < Date.now();
  });
}
