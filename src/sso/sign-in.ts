import { quote } from 'shlex';
import { Unwritable } from '../system/errors.js';
import { wakeWaitingShells } from '../system/files/flags.js';
import { withTokenFile } from '../system/files/token-file.js';
import { replaceFile } from '../system/files/write.js';
import { hasLocalBrowser } from '../system/processes/browser.js';
import { notice } from '../system/terminal/output.js';
import { MINUTE } from '../system/time.js';
import type { Access } from './access.js';
import { signInByDeviceCode } from './device-flow.js';
import { Oidc } from './oidc.js';
import { signInByPkce } from './pkce-flow.js';
import { startUrlAtAws } from './start-url.js';
import { formatToken, tokenFile, type Token } from './token-cache.js';

export interface SignInOptions {
  useDeviceCode?: boolean;
  noBrowser?: boolean;
  /** How long to wait for the user. */
  patience?: number;
  /** The command line that starts this sign-in again, for hints. */
  command?: string;
  /** The token is of use to this run, even if it cannot be stored. */
  isForThisRun?: boolean;
}

export const OTHER_CLIENTS =
  'other AWS clients cannot read an encrypted sign-in: start them with awsenv LABEL, with --refresh if they name a profile, or run awsenv use LABEL';

export function loginCommand({ loginName }: Access): string {
  return `awsenv login ${quote(loginName)}`;
}

/** Gets a new token from the user and stores it. As in the AWS CLI, only an sso-session can use PKCE. */
export async function signIn(access: Access, options: SignInOptions = {}): Promise<Token> {
  const { context, portal, connection } = access;
  const { useDeviceCode, noBrowser, patience = 10 * MINUTE, command = loginCommand(access) } = options;
  const oidc = new Oidc(portal, connection, await startUrlAtAws(connection, portal));
  const usesPkce = portal.session !== undefined && !useDeviceCode && !noBrowser && hasLocalBrowser(access);
  const token = await (usesPkce
    ? signInByPkce(access, oidc, { patience, command })
    : signInByDeviceCode(access, oidc, { noBrowser, patience, command }));
  const file = tokenFile(context, portal);
  const store = () => replaceFile(context, file, formatToken(context, portal, token), 0o600);
  await withTokenFile(context, file, store).catch((error: unknown) => {
    if (!options.isForThisRun || !(error instanceof Unwritable)) throw error;
    notice(`this sign-in serves only this run: ${error.message}`);
  });
  wakeWaitingShells(context);
  return token;
}
