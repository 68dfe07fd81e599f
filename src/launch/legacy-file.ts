import { dirname } from 'node:path';
import type { Credentials } from '../credentials/types.js';
import type { Context } from '../system/context.js';
import { isOwnedByLiveProcess, removeFile } from '../system/files/live-files.js';
import { inRuntimeFolder } from '../system/files/runtime-folder.js';
import { replaceRuntimeFile } from '../system/files/write.js';

/** What AWS_CREDENTIAL_FILE holds. `ini` would quote a value with `=`, which the file's readers cannot undo. */
export function legacyFileContent({ accessKeyId, secretAccessKey, sessionToken }: Credentials): string {
  // s3cmd takes the token only under its second name.
  const token = sessionToken ? `AWSSessionToken=${sessionToken}\naws_session_token=${sessionToken}\n` : '';
  return `AWSAccessKeyId=${accessKeyId}\nAWSSecretKey=${secretAccessKey}\n${token}`;
}

/** The file ends with its launcher, so one that a temp cleaner took comes back only while that still runs. */
export function updateLegacyFile(context: Context, file: string | undefined, credentials: Credentials): void {
  if (!file || dirname(file) !== inRuntimeFolder(context, 'live') || !isOwnedByLiveProcess(file)) return;
  replaceRuntimeFile(context, file, legacyFileContent(credentials));
  // The launcher may have ended just now.
  if (!isOwnedByLiveProcess(file)) removeFile(file);
}
