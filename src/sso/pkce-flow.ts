import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { endpointOf } from '../aws/client.js';
import { Failure } from '../system/errors.js';
import { listenOnce, reply, type Visit } from '../system/loopback.js';
import { openBrowser } from '../system/processes/browser.js';
import { instruct } from '../system/terminal/terminal.js';
import type { Access } from './access.js';
import type { Oidc } from './oidc.js';
import { tokenName } from './portal.js';
import type { Token } from './token-cache.js';

const CALLBACK_PATH = '/oauth/callback';

/** Signs in through this machine's browser, which comes back to a loopback port. */
export async function signInByPkce(
  access: Access,
  oidc: Oidc,
  { patience, command }: { patience: number; command: string },
): Promise<Token> {
  const { context, portal, connection } = access;
  const registration = await oidc.register({
    grantTypes: ['authorization_code', 'refresh_token'],
    // The port is left out here, and given in every later step.
    redirectUris: [`http://127.0.0.1${CALLBACK_PATH}`],
    issuerUrl: oidc.startUrl,
  });
  const codeVerifier = randomBytes(48).toString('base64url');
  const state = randomUUID();
  const host = endpointOf(connection, 'sso_oidc') ?? `https://${oidc.host}`;
  const listener = await listenOnce(CALLBACK_PATH, patience);
  try {
    const url = new URL('/authorize', host);
    url.search = new URLSearchParams({
      response_type: 'code',
      client_id: registration.clientId,
      redirect_uri: listener.url,
      state,
      code_challenge_method: 'S256',
      scopes: portal.scopes.join(' '),
      code_challenge: createHash('sha256').update(codeVerifier).digest('base64url'),
    }).toString();
    instruct(
      context,
      `To sign in to ${tokenName(portal)}, use the page that opens in your browser, or open`,
      '',
      url.href,
      '',
      'Waiting. If the browser is on another machine, press Ctrl-C and run',
      `  ${command} --use-device-code`,
    );
    void openBrowser(access, url.href);

    const hint = `Run ${command}, with --use-device-code if the browser is on another machine.`;
    const visit = await listener.visit;
    if (!visit) {
      throw new Failure(
        'cannot sign in: the browser did not come back in time',
        `${hint}\nIf the page showed an error, the portal may not be in ${portal.region}.`,
      );
    }
    const code = await acceptCallback(visit, state, hint);
    return await oidc.createToken(registration, {
      grantType: 'authorization_code',
      code,
      codeVerifier,
      redirectUri: listener.url,
    });
  } finally {
    listener.close();
  }
}

async function acceptCallback(visit: Visit, state: string, hint: string): Promise<string> {
  const code = visit.query.get('code');
  const isOurs = visit.query.get('state') === state;
  // The page is fixed plain text, so that nothing from the request reaches it.
  const page = isOurs && code ? 'Approved. You can close this tab.' : 'The sign-in failed. The terminal says why.';
  await reply(visit, isOurs && code ? 200 : 400, { 'Content-Type': 'text/plain; charset=utf-8' }, `awsenv: ${page}\n`);

  if (!isOurs) {
    throw new Failure("cannot sign in: the browser's reply has the wrong state, so it is not for this sign-in", hint);
  }
  if (!code) {
    throw new Failure(`cannot sign in: AWS answered ${visit.query.get('error') ?? 'with no code'}`, hint);
  }
  return code;
}
