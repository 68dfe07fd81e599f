// What the two forms of `import --from` share.

import type { KeyPair } from '../../profiles/places/keychain.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { notice, report } from '../../system/terminal/output.js';
import { storeFor } from './find-stored.js';

export interface ImportTarget {
  /** The GnuPG recipient. Undefined means the keychain. */
  gpg?: string;
  yes: boolean;
}

/** The labels that the user named, or with none all that the source has. */
export function chooseLabels(available: string[], named: string[], source: string): string[] {
  const missing = named.find((name) => !available.includes(name));
  if (missing === undefined) return named.length > 0 ? [...new Set(named)] : available;
  const others = available.length > 0 ? ` It has: ${available.join(', ')}` : '';
  throw new Failure(`${source} has no long-term key for ${missing}`, `Nothing was changed.${others}`);
}

/** One label's failure does not stop the others. Gives those that failed. */
export async function importEach(names: string[], work: (name: string) => Promise<void>): Promise<string[]> {
  const failed = [];
  if (names.length === 0) notice('there is no long-term key to import');
  for (const name of names) {
    try {
      await work(name);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      report(error);
      failed.push(name);
    }
  }
  return failed;
}

/** Reads the store afresh. */
export async function compareStored(
  context: Context,
  { gpg }: ImportTarget,
  name: string,
  { accessKeyId, secretAccessKey }: KeyPair,
): Promise<'absent' | 'same' | 'other'> {
  const store = storeFor(context, gpg);
  if (!(await store.has(name))) return 'absent';
  const stored = await store.read(name);
  return stored.accessKeyId === accessKeyId && stored.secretAccessKey === secretAccessKey ? 'same' : 'other';
}
