import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Credentials, Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { flagOf } from '../../profiles/entry.js';
import { ifWritable } from '../../system/errors.js';
import { isOwnedByLiveProcess, removeFile } from '../../system/files/live-files.js';
import { pathOf } from '../../system/files/own-files.js';
import { createLiveFile, replaceRuntimeFile } from '../../system/files/write.js';
import { notice } from '../../system/terminal/output.js';

/** Whether the label's programs get the legacy file, and the older names of the key variables. */
export function wantsLegacy(catalogue: Catalogue, plan: Plan): boolean {
  return legacySetting(catalogue, plan) ?? !plan.context.store.isEncrypted;
}

function legacySetting(catalogue: Catalogue, { profile }: Plan): boolean | undefined {
  return flagOf(profile.settings, 'awsenv_legacy') ?? flagOf(catalogue.ownDefault().settings, 'awsenv_legacy');
}

/** Few programs read the file, so only a user who has asked for it hears that it cannot be written. */
export function createLegacyFile(catalogue: Catalogue, plan: Plan, credentials: Credentials): string | undefined {
  const file = ifWritable(() => createLiveFile(plan.context, 'credentials', legacyFileContent(credentials)));
  if (!file && legacySetting(catalogue, plan)) {
    notice('warning: nothing can be written here, so there is no legacy file');
  }
  return file;
}

/** What AWS_CREDENTIAL_FILE holds. `ini` would quote a value with `=`, which the file's readers cannot undo. */
function legacyFileContent({ accessKeyId, secretAccessKey, sessionToken }: Credentials): string {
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
  if (!file || dirname(file) !== ifWritable(() => pathOf(context, 'live')) || !isOwnedByLiveProcess(file)) return;
  // Encryption may have been turned on since the launch. AWSENV_ENCRYPT in one caller takes nothing from the others.
  const isWanted = wantsLegacy(catalogue, plan);
  if (!isWanted && context.store.encryptedFor !== 'run') removeFile(file);
  if (!isWanted || existsSync(endNoteOf(file))) return;
  ifWritable(() => replaceRuntimeFile(context, file, legacyFileContent(credentials)));
  // The launcher may have ended just now.
  if (!isOwnedByLiveProcess(file)) removeFile(file);
}
