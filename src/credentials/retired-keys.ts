import type { Context } from '../system/context.js';
import { digest } from '../system/digest.js';
import { attempt } from '../system/errors.js';
import { readText } from '../system/files/read.js';
import { inStateFolder } from '../system/files/session.js';
import { replaceFile } from '../system/files/write.js';

// `rotate` notes whose each replaced key was. A launch that started on that key can then be shown to stay in its account.

const noteFile = (context: Context, keyId: string) => inStateFolder(context, 'retired-keys', digest(keyId));

/** `keyId` is a fingerprint. */
export function noteRetiredKey(context: Context, keyId: string, account: string): void {
  attempt(() => replaceFile(context, noteFile(context, keyId), account));
}

export function accountOfRetiredKey(context: Context, keyId: string): string | undefined {
  return attempt(() => readText(noteFile(context, keyId)));
}
