// The files of the cache. `cache.ts` says what goes into them, and when that is still good.

import { dirname } from 'node:path';
import type { Context } from '../../system/context.js';
import { attempt, Failure, ifWritable } from '../../system/errors.js';
import { removeFile } from '../../system/files/live-files.js';
import { filesOf, kindsOfFile, pathOf } from '../../system/files/own-files.js';
import { readJsonIfWhole } from '../../system/files/read.js';
import { isWritable, withUsualCopy } from '../../system/files/runtime-folder.js';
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
  const files = ifWritable(() => withUsualCopy(context, fileOf(context, key))) ?? [];
  const endOf = ({ credentials, account }: CacheEntry) => credentials?.expiresAt ?? (account ? 1 : 0);
  return files.map((file) => readEntry(context, key, file)).sort((a, b) => endOf(b) - endOf(a))[0] ?? {};
}

function readEntry(context: StoreContext, key: string, file: string): CacheEntry {
  const stored = readJsonIfWhole(file);
  if (context.store.isEncrypted) return decryptEntry(context.store, key, stored);
  return stored?.check === checkOf(key, stored?.entry) ? (stored.entry as CacheEntry) : {};
}

/** Tells whether it could. A cache that cannot be written stops no launch. */
export function writeCache(context: StoreContext, key: string, entry: CacheEntry): boolean {
  const { store } = context;
  const content = store.isEncrypted
    ? encryptEntry(store, key, entry)
    : JSON.stringify({ entry, check: checkOf(key, entry) });
  const isWritten = attempt(() => {
    replaceRuntimeFile(context, fileOf(context, key), content);
    return true;
  });
  return isWritten ?? false;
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
export function removeEntries(context: Context, matches: (entry: CacheEntry, path: string) => boolean): void {
  let readOnly: string | undefined;
  for (const path of kindsOfFile().flatMap(([kind, { isCache }]) => (isCache ? filesOf(context, kind) : []))) {
    const stored = readJsonIfWhole(path);
    if (!matches(summaryOf(stored) ?? stored?.entry ?? {}, path)) continue;
    if (isWritable(dirname(path))) removeFile(path);
    else readOnly = dirname(path);
  }
  if (readOnly) {
    throw new Failure(`cannot remove the credentials in ${readOnly}`, 'Run this where that folder can be written.');
  }
}
