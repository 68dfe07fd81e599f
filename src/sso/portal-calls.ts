import { ListAccountRolesCommand, ListAccountsCommand, LogoutCommand, SSOClient } from '@aws-sdk/client-sso';
import { fromSSO, type FromSSOInit } from '@aws-sdk/credential-provider-sso';
import { externalDataInterceptor } from '@smithy/core/config';
import { quote } from 'shlex';
import { callAws, incompleteReply } from '../aws/client.js';
import { outlastThrottling } from '../aws/refusal.js';
import type { Temporary } from '../aws/sts.js';
import { formatTime } from '../system/time.js';
import { withToken, type Access } from './access.js';
import { tokenName } from './portal.js';
import type { Token } from './token-cache.js';

const PAGE_SIZE = 100;
const MOST_BACK_OFFS = 8;

export function getRoleCredentials(
  access: Access,
  accountId: string,
  roleName: string,
): Promise<Temporary & { signIn: string }> {
  const action = `get the role ${roleName} in account ${accountId}`;
  return withToken(access, (token) =>
    callPortal(access, action, async (ssoClient) => {
      // The provider is handed the token, since it reads fewer forms of the token file, and takes no lock.
      const handle = `awsenv:${token.accessToken}`;
      externalDataInterceptor.interceptToken(handle, {
        accessToken: token.accessToken,
        expiresAt: formatTime(token.expiresAt),
      });
      const cause = recordFailure(ssoClient);
      const { accessKeyId, secretAccessKey, sessionToken, expiration } = await fromSSO({
        ssoStartUrl: handle,
        ssoRegion: access.portal.region,
        ssoAccountId: accountId,
        ssoRoleName: roleName,
        ssoClient: ssoClient as unknown as FromSSOInit['ssoClient'],
      })().catch(() => {
        throw cause() ?? incompleteReply(action);
      });
      if (!sessionToken || !expiration) throw incompleteReply(action);
      return { accessKeyId, secretAccessKey, sessionToken, expiresAt: expiration.getTime(), signIn: token.signIn };
    }),
  );
}

/** The provider wraps errors in one of its own, which loses their kind. */
function recordFailure(client: SSOClient): () => Error | undefined {
  let failure: Error | undefined;
  client.middlewareStack.add(
    (next) => (request) =>
      next(request).catch((error: Error) => {
        throw (failure = error);
      }),
    { step: 'initialize' },
  );
  return () => failure;
}

export function listAccountsPage(access: Access, nextToken?: string) {
  return withToken(access, ({ accessToken }) =>
    callPortal(access, 'list the accounts', (client) =>
      client.send(new ListAccountsCommand({ accessToken, nextToken, maxResults: PAGE_SIZE })),
    ),
  );
}

export function listRolesPage(access: Access, accountId: string, nextToken?: string) {
  return withToken(access, ({ accessToken }) =>
    callPortal(access, `list the roles of account ${accountId}`, (client) =>
      client.send(new ListAccountRolesCommand({ accessToken, accountId, nextToken, maxResults: PAGE_SIZE })),
    ),
  );
}

export async function revokeToken(access: Access, { accessToken }: Token): Promise<void> {
  await callPortal(access, `end the sign-in to ${tokenName(access.portal)}`, (client) =>
    client.send(new LogoutCommand({ accessToken })),
  );
}

function callPortal<T>(
  { portal, connection, loginName }: Access,
  action: string,
  send: (client: SSOClient) => Promise<T>,
) {
  const hint = `Check that you have been given this access, or sign in again: awsenv login ${quote(loginName)}`;
  const call = { connection, service: 'sso', region: portal.region, action, hint } as const;
  return outlastThrottling(MOST_BACK_OFFS, () => callAws(call, (options) => send(new SSOClient(options))));
}
