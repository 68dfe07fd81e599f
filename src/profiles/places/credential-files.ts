import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Context } from '../../system/context.js';
import { attempt, errorCode } from '../../system/errors.js';
import { inHome } from '../../system/files/paths.js';
import { statFile, unreadable } from '../../system/files/read.js';
import { decodeText } from '../../system/files/text.js';
import type { Entries } from '../entry.js';
import { AwsFile } from '../formats/aws-file.js';
import { plainFile, sealedFile, type Place } from './place.js';

const KEY_FILE = /^(?<stem>[^.]+)$|^(?<dottedStem>.+?)(?:\.ini|(?:\.ini)?\.(?<cipher>gpg|asc|pgp))$/i;
const HIDDEN_OR_BACKUP = /^[.#]|[~#]$/;

export const credentialsFolder = (context: Context) => inHome(context, '.aws', 'credentials.d');

/** `~/.aws/credentials.d/*`: credentials files, plain or GnuPG. A later name outranks an earlier one. */
export function credentialsFolderPlaces(context: Context): Place[] {
  return listFolder(credentialsFolder(context)).flatMap((name): Place[] => {
    const { stem, dottedStem, cipher } = KEY_FILE.exec(name)?.groups ?? {};
    const prefix = stem ?? dottedStem;
    const file = join(credentialsFolder(context), name);
    if (!prefix || HIDDEN_OR_BACKUP.test(name) || attempt(() => statFile(file) === undefined)) return [];
    return [cipher ? gpgFile(context, prefix, file) : plainFile(prefix, file, parseCredentials)];
  });
}

/** `~/.aws/credentials.gpg` and `.asc`. */
export function encryptedCredentialsPlaces(context: Context): Place[] {
  const files = [inHome(context, '.aws', 'credentials.asc'), inHome(context, '.aws', 'credentials.gpg')];
  return files.filter(statFile).map((file) => gpgFile(context, 'credentials', file));
}

function parseCredentials(text: string, file: string): Entries {
  return new AwsFile(file, 'credentials', text).entries();
}

export function gpgFile(context: Context, prefix: string, file: string) {
  return sealedFile(prefix, file, async (bytes, mayAsk) => {
    const { gpgDecrypt } = await import('../../system/processes/gpg.js');
    return parseCredentials(decodeText(await gpgDecrypt(context, file, bytes, mayAsk), file), file);
  });
}

function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
    throw unreadable(folder, error);
  }
}
