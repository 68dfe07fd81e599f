import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Context } from '../../system/context.js';
import { asFailure, errorCode, Failure } from '../../system/errors.js';
import { inHome } from '../../system/files/paths.js';
import { isPresent, refuseDeadLink, unreadable } from '../../system/files/read.js';
import { decodeText } from '../../system/files/text.js';
import { entryIn, type Entries } from '../entry.js';
import { AwsFile } from '../formats/aws-file.js';
import { plainFile, type Place } from './place.js';
import { SealedFile } from './sealed.js';

const KEY_FILE = /^(?<stem>[^.]+)$|^(?<dottedStem>.+?)(?:\.ini|(?:\.ini)?\.(?<cipher>gpg|asc|pgp))$/i;
const HIDDEN_OR_BACKUP = /^[.#]|[~#]$/;

export const credentialsFolder = (context: Context) => inHome(context, '.aws', 'credentials.d');

/** `~/.aws/credentials.d/*`: credentials files, plain or GnuPG. A later name outranks an earlier one. */
export function credentialsFolderPlaces(context: Context): Place[] {
  let names: string[];
  try {
    names = listFolder(credentialsFolder(context));
  } catch (error) {
    // A folder that cannot be listed might hold any label.
    return [plainFile('credentials.d', credentialsFolder(context), () => Promise.reject(asFailure(error)))];
  }
  return names.flatMap((name): Place[] => {
    const { stem, dottedStem, cipher } = KEY_FILE.exec(name)?.groups ?? {};
    const prefix = stem ?? dottedStem;
    const file = join(credentialsFolder(context), name);
    if (!prefix || HIDDEN_OR_BACKUP.test(name) || !isPresent(file)) return [];
    return [cipher ? gpgFile(context, prefix, file) : plainFile(prefix, file, parseCredentials)];
  });
}

/** `~/.aws/credentials.gpg` and `.asc`. */
export function encryptedCredentialsPlaces(context: Context): Place[] {
  const files = [inHome(context, '.aws', 'credentials.asc'), inHome(context, '.aws', 'credentials.gpg')];
  return files.filter(isPresent).map((file) => gpgFile(context, 'credentials', file));
}

export function parseCredentials(text: string, file: string): Entries {
  const parsed = new AwsFile(file, 'credentials', text);
  const entries = parsed.entries();
  // A section with a mistyped header must fail, or its label would come from a lower place.
  for (const [name, [typo]] of parsed.typos()) {
    if (!typo || !name || entries.has(name)) continue;
    const problem = new Failure(parsed.describeTypo(name, typo), parsed.typoFix(name));
    entryIn(entries, name, { file, line: typo.line }).problem = problem;
  }
  return entries;
}

function gpgFile(context: Context, prefix: string, file: string): Place {
  return new SealedFile(context, prefix, file, async (bytes, mayAsk) => {
    const { gpgDecrypt } = await import('../../system/processes/gpg.js');
    return parseCredentials(decodeText(await gpgDecrypt(context, file, bytes, mayAsk), file), file);
  });
}

function listFolder(folder: string): string[] {
  try {
    if (statSync(folder, { throwIfNoEntry: false })) return readdirSync(folder).sort();
  } catch (error) {
    if (errorCode(error) !== 'ENOTDIR') throw unreadable(folder, error);
  }
  refuseDeadLink(folder);
  return [];
}
