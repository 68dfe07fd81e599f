import type { Connection } from '../aws/connection.js';
import { hasLocalBrowser } from '../system/processes/browser.js';
import { withTokenFile } from '../system/files/token-file.js';
import { wakeWaitingShells } from '../system/files/marks.js';
import { replaceFile } from '../system/files/write.js';
import { signInByDeviceCode } from './device-flow.js';
import { Oidc } from './oidc.js';
import { signInByPkce } from './pkce-flow.js';
import type { Portal } from './portal.js';
import { formatToken, tokenFile, type Token } from './token-cache.js';

export interface SignInOptions {
  useDeviceCode?: boolean;
  noBrowser?: boolean;
}

/** Gets a new token from the user and stores it. As in the AWS CLI, only an sso-session can use PKCE. */
export async function signIn(portal: Portal, connection: Connection, options: SignInOptions = {}): Promise<Token> {
  const oidc = new Oidc(portal, connection);
  const usesPkce = portal.session !== undefined && !options.useDeviceCode && !options.noBrowser && hasLocalBrowser();
  const token = await (usesPkce ? signInByPkce(oidc) : signInByDeviceCode(oidc, !options.noBrowser));

  const file = tokenFile(portal);
  await withTokenFile(file, () => replaceFile(file, formatToken(portal, token), 0o600));
  wakeWaitingShells();
  return token;
}
