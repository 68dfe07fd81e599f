import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { isRefusal } from '../../aws/refusal.js';
import { forgetCached } from '../../credentials/cache/forgetting.js';
import { hasEnded, successorOf, type Access } from '../../sso/access.js';
import { revokeToken } from '../../sso/portal-calls.js';
import { tokenName } from '../../sso/portal.js';
import { canRefresh, encryptedTokenName, readToken, sharedTokenFile, tokenFile } from '../../sso/token-cache.js';
import { readEncryptionKey } from '../../system/encryption-key.js';
import { Failure, failureOrThrow } from '../../system/errors.js';
import { filesOf } from '../../system/files/own-files.js';
import { withTokenFile } from '../../system/files/token-file.js';
import { removeTarget } from '../../system/files/write.js';
import { Store } from '../../system/store.js';
import { notice } from '../../system/terminal/output.js';
import { MINUTE } from '../../system/time.js';

/**
 * Ends the plain and the encrypted sign-in at AWS, and drops both and all that came from them. Either may be another
 * shell's, whatever this one's AWSENV_ENCRYPT says. Tells whether there was one.
 */
export async function signOut(access: Access): Promise<boolean> {
  const { context, portal } = access;
  const isEncryptedToken = (file: string) => basename(file).startsWith(encryptedTokenName(context, portal));
  const encrypted = () => filesOf(context, 'encryptedSignIn').filter(isEncryptedToken);
  const failures: unknown[] = [];
  const fail = (error: unknown) => void failures.push(error);
  const key = encrypted().length > 0 ? await readEncryptionKey(context).catch(fail) : undefined;
  // With no keychain to ask, there is no telling whose the encrypted ones are, so they all go.
  if (failures.length > 0) encrypted().forEach(removeTarget);

  let wasSignedIn = false;
  try {
    for (const store of [new Store(), ...(key ? [new Store('run', key)] : [])]) {
      const own = { ...context, store };
      // An earlier release may have left a second file.
      for (let file = tokenFile(own, portal); existsSync(file); file = tokenFile(own, portal)) {
        wasSignedIn = true;
        await withTokenFile(context, file, async () => {
          await endAtAws({ ...access, context: own }).catch(fail);
          removeTarget(file);
        });
      }
    }
  } finally {
    const isEnded = (file: string) =>
      file === sharedTokenFile(context, portal) || (isEncryptedToken(file) && !existsSync(file));
    const signIn = tokenName(portal);
    forgetCached(context, { signIn }, (entry) => entry.tokenFiles?.some(isEnded) ?? entry.tokenName === signIn);
  }
  if (encrypted().length > 0) notice(`a sign-in to ${tokenName(portal)} that another keychain has encrypted stays`);
  if (failures.length === 0) return wasSignedIn;
  const hint = 'The token is gone from this machine. To end it at AWS too, sign out in the access portal.';
  throw new Failure(failureOrThrow(failures[0]).message, hint);
}

/** An expired token is refreshed first, or its refresh token would outlive the sign-out. The new one reaches no file. */
async function endAtAws(access: Access): Promise<void> {
  const token = readToken(access.context, access.portal);
  const isValid = token !== undefined && token.expiresAt > Date.now() + MINUTE;
  try {
    const live = !isValid && canRefresh(token) ? await successorOf(access, token) : token;
    if (live && live.expiresAt > Date.now()) await revokeToken(access, live);
  } catch (error) {
    if (!isRefusal(error, 'UnauthorizedException') && (isValid || !hasEnded(error))) throw error;
  }
}
