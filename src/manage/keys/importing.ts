// What the two forms of `import --from` share.

import { Failure, failureOrThrow } from '../../system/errors.js';
import { notice, report } from '../../system/terminal/output.js';

export interface ImportTarget {
  /** The GnuPG recipient. Undefined means the keychain. */
  gpg?: string;
  yes: boolean;
}

/** The labels that the user named, or with none all that the source has. `hint` tells what it has. */
export function chooseLabels(available: string[], named: string[], source: string, hint: string): string[] {
  const missing = named.find((name) => !available.includes(name));
  if (missing !== undefined) {
    throw new Failure(`${source} has no long-term key for ${missing}`, `Nothing was changed. ${hint}`.trim());
  }
  if (available.length === 0) notice('there is no long-term key to import');
  return named.length > 0 ? [...new Set(named)] : available;
}

/** One label's failure does not stop the others. Gives the labels that failed. */
export async function importEach(names: string[], work: (name: string) => Promise<void>): Promise<string[]> {
  const failed: string[] = [];
  for (const name of names) {
    await work(name).catch((error: unknown) => {
      report(failureOrThrow(error));
      failed.push(name);
    });
  }
  return failed;
}
