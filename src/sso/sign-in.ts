import { wakeWaitingShells } from '../system/files/marks.js';
import { withTokenFile } from '../system/files/token-file.js';
import { replaceFile } from '../system/files/write.js';
import { hasLocalBrowser } from '../system/processes/browser.js';
import type { Access } from './access.js';
import { signInByDeviceCode } from './device-flow.js';
import { Oidc } from './oidc.js';
import { signInByPkce } from './pkce-flow.js';
import { formatToken, tokenFile, type Token } from './token-cache.js';

export interface SignInOptions {
  useDeviceCode?: boolean;
  noBrowser?: boolean;
}

/** Gets a new token from the user and stores it. As in the AWS CLI, only an sso-session can use PKCE. */
export async function signIn({ context, portal, connection }: Access, options: SignInOptions = {}): Promise<Token> {
  const oidc = new Oidc(portal, connection);
  const usesPkce =
    portal.session !== undefined && !options.useDeviceCode && !options.noBrowser && hasLocalBrowser(context);
  const token = await (usesPkce ? signInByPkce(context, oidc) : signInByDeviceCode(context, oidc, !options.noBrowser));

  const file = tokenFile(context, portal);
  await withTokenFile(context, file, () => replaceFile(context, file, formatToken(portal, token), 0o600));
  wakeWaitingShells(context);
  return token;
}
