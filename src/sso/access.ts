import type { Connection } from '../aws/connection.js';
import { isRefusal, isThrottled, outlastThrottling, Refusal } from '../aws/refusal.js';
import { AnswerNeeded, Failure } from '../system/errors.js';
import { withLockIfWritable } from '../system/files/lock.js';
import { replaceToken, withTokenFile } from '../system/files/token-file.js';
import { hasBrowser, type Browser } from '../system/processes/browser.js';
import type { StoreContext } from '../system/store.js';
import { showWindow } from '../system/terminal/dialog.js';
import { debug } from '../system/terminal/output.js';
import { asksInWindow, canUseTerminal, takeTurn } from '../system/terminal/terminal.js';
import { MINUTE } from '../system/time.js';
import { Oidc } from './oidc.js';
import { tokenName, type Portal } from './portal.js';
import { loginCommand, signIn, type SignInOptions } from './sign-in.js';
import { canRefresh, formatToken, readToken, signInLock, tokenFile, type Token } from './token-cache.js';

const REFRESH_MARGIN = 5 * MINUTE;
/** How long a sign-in page may stay unanswered where nobody can press Ctrl-C. */
const UNATTENDED_PATIENCE = 2 * MINUTE;

/** All that it takes to call a portal, and to sign in to it. */
export interface Access {
  context: StoreContext;
  portal: Portal;
  connection: Connection;
  /** What to type after `awsenv login`. */
  loginName: string;
  /** From `awsenv_browser`. */
  browser?: Browser;
}

/** Runs work with a valid token. A token that looks valid and is refused gets one refresh or sign-in. */
export async function withToken<T>(access: Access, work: (token: Token) => Promise<T>): Promise<T> {
  const token = await obtainToken(access);
  try {
    return await work(token);
  } catch (error) {
    if (!isRefusal(error, 'UnauthorizedException')) throw error;
    return work(await obtainToken(access, token.accessToken));
  }
}

/** The stored token, refreshed if need be. Undefined means that only a sign-in can help. */
async function silentToken(access: Access, refused?: string): Promise<Token | undefined> {
  const { context, portal } = access;
  const seen = readToken(context, portal);
  if (ifUsable(seen, refused, REFRESH_MARGIN)) return seen;

  return withTokenFile(context, tokenFile(context, portal), async () => {
    const current = readToken(context, portal);
    const isJustRenewed = current?.accessToken !== seen?.accessToken && ifUsable(current, refused);
    if (isJustRenewed || !canRefresh(current)) return ifUsable(current, refused);
    try {
      await refresh(access, current);
    } catch (error) {
      if (!(error instanceof Failure) || (!hasEnded(error) && !ifUsable(current, refused))) throw error;
      debug(error.message);
    }
    return ifUsable(readToken(context, portal), refused);
  });
}

function ifUsable(token: Token | undefined, refused: string | undefined, margin = 0): Token | undefined {
  return token && token.accessToken !== refused && token.expiresAt - Date.now() > margin ? token : undefined;
}

/** Whether AWS has refused a token for good. */
export const hasEnded = (error: unknown) =>
  error instanceof Refusal && [400, 401].includes(error.status) && !isThrottled(error);

/** Spends the refresh token. */
export function successorOf(
  { portal, connection }: Access,
  { registration, refreshToken }: Required<Token>,
): Promise<Token> {
  const grant = { grantType: 'refresh_token', refreshToken };
  return outlastThrottling(3, () => new Oidc(portal, connection).createToken(registration, grant));
}

function refresh(access: Access, old: Required<Token>): Promise<void> {
  const { context, portal } = access;
  return replaceToken(tokenFile(context, portal), async () => {
    const token = { ...(await successorOf(access, old)), signIn: old.signIn };
    return formatToken(context, portal, token, true);
  });
}

/** All who need the same sign-in at once get one page. */
function withSignInLock({ context, portal }: Access, work: () => Token | Promise<Token>): Promise<Token> {
  return withLockIfWritable(context, signInLock(context, portal), work);
}

/** One sign-in for each portal in a process, so that `each` does not ask again after a refusal. */
const signIns = new Map<string, Promise<Token>>();

async function obtainToken(access: Access, refused?: string): Promise<Token> {
  const { context, portal } = access;
  const name = tokenName(portal);
  const token = await silentToken(access, refused);
  if (token) return token;
  const need = readToken(context, portal) ? `the sign-in to ${name} has expired` : `not signed in to ${name}`;
  const isUnattended = !canUseTerminal(context);
  if (isUnattended && !(asksInWindow(context) && hasBrowser(access))) {
    throw new AnswerNeeded(need, `Run ${loginCommand(access)}`);
  }
  const ask = () => signIn(access, { isForThisRun: true, patience: isUnattended ? UNATTENDED_PATIENCE : undefined });
  const start = () => (isUnattended ? showWindow(context, `sign-in ${name}`, need, ask) : ask());
  // Another launch may have signed in while this one waited for the lock.
  const signInOnce = () => ifUsable(readToken(context, portal), refused) ?? takeTurn(start);
  const key = `sign-in ${name} ${refused}`;
  const pending = signIns.get(key) ?? withSignInLock(access, signInOnce);
  signIns.set(key, pending);
  return pending;
}

/** Signs in only when the token is gone and cannot be refreshed. Unlike a launch, it needs no terminal for that. */
export async function signInIfNeeded(access: Access, options: SignInOptions): Promise<Token> {
  const { context, portal } = access;
  const token = await silentToken(access);
  if (token) return token;
  if (context.promptMode.dialog === 'never') {
    throw new AnswerNeeded(`not signed in to ${tokenName(portal)}`, `Run ${options.command ?? loginCommand(access)}`);
  }
  return withSignInLock(access, async () => (await silentToken(access)) ?? signIn(access, options));
}
