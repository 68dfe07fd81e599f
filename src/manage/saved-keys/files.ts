// Which credentials files may hold saved keys. `lock` may run under another AWS_SHARED_CREDENTIALS_FILE than the save.

import { awsFilePath } from '../../profiles/places/config-and-credentials.js';
import type { Context } from '../../system/context.js';
import { noteOf } from '../../system/files/notes.js';
import { filesOf } from '../../system/files/own-files.js';
import { inHome } from '../../system/files/paths.js';
import { readJsonIfWhole } from '../../system/files/read.js';

const usualFile = (context: Context) => inHome(context, '.aws', 'credentials');

/** Call it before the file is written, so that a kill leaves no keys that `lock` cannot find. */
export function noteSavedFile(context: Context, file: string): void {
  if (file !== usualFile(context)) noteOf(context, 'savedKeysFile', file).write({ file });
}

export function filesWithSavedKeys(context: Context): string[] {
  const noted = filesOf(context, 'savedKeysFile').map((note) => readJsonIfWhole(note)?.file);
  const files = [awsFilePath(context, 'credentials'), usualFile(context), ...noted];
  return [...new Set(files.filter((file) => typeof file === 'string'))];
}
