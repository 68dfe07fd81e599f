// The files of the cache. `cache.ts` says what goes into them, and when that is still good.

import type { Context } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { removeFile } from '../../system/files/live-files.js';
import { filesOf, kindsOfFile, pathOf } from '../../system/files/own-files.js';
import { readJsonIfWhole } from '../../system/files/read.js';
import { replaceRuntimeFile } from '../../system/files/write.js';
import { summaryOf, type Store, type StoreContext } from '../../system/store.js';
import type { Credentials } from '../types.js';

const PLAIN_VERSION = 2;

export interface CacheEntry {
  credentials?: Credentials;
  /** The profile whose step made the credentials, so that `lock LABEL` finds them. */
  owner?: string;
  /** The Identity Center tokens that the credentials came from, so that `logout` finds them. */
  tokenFiles?: string[];
  /** What version 1 had for `tokenFiles`. Such an entry is never used, but `logout` must still remove it. */
  tokenName?: string;
  /** The account of a key, where only STS could tell. */
  account?: string;
}

const titleOf = (key: string) => `cache ${key}`;

function fileOf(context: StoreContext, key: string): string {
  if (!context.store.isEncrypted) return pathOf(context, 'credentials', key);
  return context.store.fileOf(context, 'encryptedCredentials', key, titleOf(key));
}

/** A plain entry is checked against a second copy, since comparing is far quicker than hashing. */
const checkOf = (key: string, entry: unknown) => `${PLAIN_VERSION} ${key} ${JSON.stringify(entry)}`;

/** An entry that is damaged, or that was written under another key, counts as empty. */
export function readCache(context: StoreContext, key: string): CacheEntry {
  const stored = readJsonIfWhole(fileOf(context, key));
  if (context.store.isEncrypted) return decryptEntry(context.store, key, stored);
  return stored?.check === checkOf(key, stored?.entry) ? (stored.entry as CacheEntry) : {};
}

/** A cache that cannot be written only costs the next launch some time. */
export function writeCache(context: StoreContext, key: string, entry: CacheEntry): void {
  const { store } = context;
  const content = store.isEncrypted
    ? encryptEntry(store, key, entry)
    : JSON.stringify({ entry, check: checkOf(key, entry) });
  attempt(() => replaceRuntimeFile(context, fileOf(context, key), content));
}

function encryptEntry(store: Store, key: string, { credentials, ...rest }: CacheEntry): string {
  const { secretAccessKey, sessionToken, ...facts } = credentials ?? {};
  const summary = { ...rest, credentials: credentials && facts };
  return store.encrypt(titleOf(key), summary, JSON.stringify({ secretAccessKey, sessionToken }));
}

function decryptEntry(store: Store, key: string, stored: Record<string, unknown> | undefined): CacheEntry {
  const summary: CacheEntry = summaryOf(stored) ?? {};
  if (!store.hasKey()) return { ...summary, credentials: summary.credentials && forLooking(summary.credentials) };
  const secrets = store.decrypt(titleOf(key), stored);
  if (secrets === undefined) return {};
  const credentials = summary.credentials && { ...summary.credentials, ...(JSON.parse(secrets) as object) };
  return { ...summary, credentials };
}

/** Without the key, credentials still tell their account and their end. To use them is a programming error. */
function forLooking(facts: Credentials): Credentials {
  return {
    ...facts,
    get secretAccessKey(): never {
      throw new Error('the encryption key has not been opened');
    },
  };
}

/** Removes plain and encrypted entries alike, and needs no key. */
export function forgetCached(context: Context, matches: (entry: CacheEntry, path: string) => boolean): void {
  for (const path of kindsOfFile().flatMap(([kind, { isCache }]) => (isCache ? filesOf(context, kind) : []))) {
    const stored = readJsonIfWhole(path);
    if (matches(summaryOf(stored) ?? stored?.entry ?? {}, path)) removeFile(path);
  }
}
