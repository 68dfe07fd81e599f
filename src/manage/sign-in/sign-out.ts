import { rmSync } from 'node:fs';
import { isRefusal } from '../../aws/refusal.js';
import { forgetCached } from '../../credentials/cache.js';
import { silentToken, type Access } from '../../sso/access.js';
import { endToken } from '../../sso/portal-calls.js';
import { tokenName } from '../../sso/portal.js';
import { tokenFile } from '../../sso/token-cache.js';
import { Failure } from '../../system/errors.js';
import { statFile } from '../../system/files/read.js';
import { withTokenFile } from '../../system/files/token-file.js';
import { followLinks } from '../../system/files/write.js';

/** Ends the token at AWS, and drops it and all that came from it. Tells whether there was a token. */
export async function signOut(access: Access): Promise<boolean> {
  const file = tokenFile(access.context, access.portal);
  const hadToken = statFile(file) !== undefined;
  try {
    // An expired token is refreshed first, or its refresh token would outlive the sign-out.
    const token = await silentToken(access);
    if (token) await endToken(access, token);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    if (!isRefusal(error, 'UnauthorizedException')) {
      throw new Failure(
        error.message,
        'The token is gone from this machine. To end it at AWS too, sign out in the access portal.',
      );
    }
  } finally {
    await withTokenFile(access.context, file, () => rmSync(followLinks(file), { force: true }));
    forgetCached(
      access.context,
      (entry) => entry.tokenFiles?.includes(file) ?? entry.tokenName === tokenName(access.portal),
    );
  }
  return hadToken;
}
