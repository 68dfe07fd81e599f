import type { Context } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { inHome, pathFromVariable } from '../../system/files/paths.js';
import { isPresent, readBytes } from '../../system/files/read.js';
import { decodeText } from '../../system/files/text.js';
import { type Entries } from '../entry.js';
import { plainFile, type Place } from './place.js';
import { SealedFile } from './sealed.js';

// "Salted__", which starts every salted OpenSSL file, in base64.
const SALTED = 'U2FsdGVkX1';

/** `~/.bash_aws_profiles`: one shell function `aws_NAME` for each label, plain or encrypted by OpenSSL. */
export function bashPlaces(context: Context): Place[] {
  const plain = pathFromVariable(context, 'AWSKEYFILE') ?? inHome(context, '.bash_aws_profiles');
  const file = [plain, `${plain}.enc`, inHome(context, '.bash_aws_profiles.enc')].find(isPresent);
  if (!file) return [];
  const start = attempt(() => decodeText(readBytes(file) ?? Buffer.alloc(0), file).trimStart());
  if (!file.endsWith('.enc') && !start?.startsWith(SALTED)) return [plainFile('bash', file, parseBashProfiles)];
  return [
    new SealedFile(context, 'bash', file, async (bytes, mayAsk) => {
      const { unlockOpensslFile } = await import('../formats/openssl.js');
      return parseBashProfiles(await unlockOpensslFile(context, file, bytes, mayAsk), file);
    }),
  ];
}

async function parseBashProfiles(text: string, file: string): Promise<Entries> {
  return (await import('../formats/shell-functions.js')).parseBashProfiles(text, file);
}
