import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Credentials, Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { flagOf } from '../../profiles/entry.js';
import { isOwnedByLiveProcess, removeFile } from '../../system/files/live-files.js';
import { pathOf } from '../../system/files/own-files.js';
import { replaceRuntimeFile } from '../../system/files/write.js';

/** Whether the label's programs get the legacy file, and the older names of the key variables. */
export function wantsLegacy(catalogue: Catalogue, { context, profile }: Plan): boolean {
  return (
    flagOf(profile.settings, 'awsenv_legacy') ??
    flagOf(catalogue.ownDefault().settings, 'awsenv_legacy') ??
    !context.store.isEncrypted
  );
}

/** What AWS_CREDENTIAL_FILE holds. `ini` would quote a value with `=`, which the file's readers cannot undo. */
export function legacyFileContent({ accessKeyId, secretAccessKey, sessionToken }: Credentials): string {
  // s3cmd takes the token only under its second name.
  const token = sessionToken ? `AWSSessionToken=${sessionToken}\naws_session_token=${sessionToken}\n` : '';
  return `AWSAccessKeyId=${accessKeyId}\nAWSSecretKey=${secretAccessKey}\n${token}`;
}

/** `switch` leaves this note beside a launcher's file when the launcher's shell has gone on to another label. */
export function endNoteOf(legacyFile: string): string {
  return `${legacyFile}.ended`;
}

/** The file ends with its launcher, so one that a temp cleaner took comes back only while that still runs. */
export function updateLegacyFile(
  catalogue: Catalogue,
  plan: Plan,
  file: string | undefined,
  credentials: Credentials,
): void {
  const { context } = plan;
  if (!file || dirname(file) !== pathOf(context, 'live') || !isOwnedByLiveProcess(file)) return;
  // Encryption may have been turned on since the launch. AWSENV_ENCRYPT in one caller takes nothing from the others.
  const isWanted = wantsLegacy(catalogue, plan);
  if (!isWanted && context.store.encryptedFor !== 'run') removeFile(file);
  if (!isWanted || existsSync(endNoteOf(file))) return;
  replaceRuntimeFile(context, file, legacyFileContent(credentials));
  // The launcher may have ended just now.
  if (!isOwnedByLiveProcess(file)) removeFile(file);
}
