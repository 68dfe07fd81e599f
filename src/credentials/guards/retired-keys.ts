import type { Context } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { attempt } from '../../system/errors.js';
import { pathOf } from '../../system/files/own-files.js';
import { readText } from '../../system/files/read.js';
import { replaceFile } from '../../system/files/write.js';

// `rotate` notes the account of each key that it replaces. With that, a launch that started on the old key can check
// that its renewals stay in the same account.

const noteFile = (context: Context, keyId: string) => pathOf(context, 'retiredKey', digest(keyId));

/** `keyId` is a fingerprint. */
export function noteRetiredKey(context: Context, keyId: string, account: string): void {
  attempt(() => replaceFile(context, noteFile(context, keyId), account));
}

export function accountOfRetiredKey(context: Context, keyId: string): string | undefined {
  return attempt(() => readText(noteFile(context, keyId)));
}
