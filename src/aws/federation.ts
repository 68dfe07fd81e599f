import { Failure } from '../system/errors.js';
import { parseJsonObject } from '../system/files/text.js';
import { sleep } from '../system/time.js';
import { ATTEMPTS, endpointOf, type Signer } from './client.js';
import type { Connection } from './connection.js';
import { FOREIGN_REPLY_HINT } from './foreign-reply.js';
import { Transport } from './http.js';
import { isTransient, NetworkFailure } from './network-failure.js';
import { partitionOfRegion, type ConsoleHosts } from './partitions.js';

export interface ConsolePage {
  destination: string;
  /** The browser's present session is ended on the way. */
  logout: boolean;
}

/** Fails where the hosts are unknown, since those of another partition must not be sent the credentials. */
export function consoleHostsOf(region: string): ConsoleHosts {
  const { name, console: hosts } = partitionOfRegion(region);
  if (hosts) return hosts;
  throw new Failure(
    `awsenv does not know the console of ${region}, which is in the partition ${name}`,
    'Nothing was sent. Sign in at the address that your organisation gives.',
  );
}

/** A link that signs in to the console. The link works for 15 minutes and is itself a secret. */
export async function consoleLink(connection: Connection, signer: Signer, page: ConsolePage): Promise<string> {
  const { region } = connection;
  const hosts = consoleHostsOf(region);
  const host = (page.logout && hosts.signOut) || hosts.signIn(region);
  const base = (endpointOf(connection, 'signin')?.href ?? `https://${host}`).replace(/\/(federation)?$/, '');
  const url = new URL(`${base}/federation`);
  url.search = new URLSearchParams({
    Action: 'login',
    Issuer: 'awsenv',
    Destination: page.destination,
    SigninToken: await getSigninToken(connection, url, signer),
  }).toString();
  if (!page.logout) return url.href;
  return `${base}/oauth?${new URLSearchParams({ Action: 'logout', redirect_uri: url.href }).toString()}`;
}

async function getSigninToken(connection: Connection, url: URL, signer: Signer): Promise<string> {
  const session = {
    sessionId: signer.accessKeyId,
    sessionKey: signer.secretAccessKey,
    sessionToken: signer.sessionToken,
  };
  // The form is posted, so that the keys stand in no URL and no proxy's log.
  const form = new URLSearchParams({ Action: 'getSigninToken', Session: JSON.stringify(session) });
  const { status, body } = await postWithRetries(connection, url, form);
  const token = parseJsonObject(body.toString())?.SigninToken;
  if (typeof token === 'string') return token;
  throw new Failure(
    `cannot sign in to the console: ${url.host} answered ${status}`,
    isTransient(status)
      ? 'Try again in a moment.'
      : status === 400
        ? 'The console takes a role or long-term keys, but not a session that has ended or that GetSessionToken made.'
        : FOREIGN_REPLY_HINT,
  );
}

/** No SDK makes this call, so none retries it. */
async function postWithRetries(connection: Connection, url: URL, form: URLSearchParams) {
  for (let attempt = 1; ; attempt++) {
    try {
      const { response, body } = await new Transport(connection).fetch(url, 'POST', form);
      if (attempt === ATTEMPTS || !isTransient(response.statusCode)) return { status: response.statusCode, body };
    } catch (error) {
      if (attempt === ATTEMPTS || !(error instanceof NetworkFailure && error.code)) throw error;
    }
    await sleep(Math.random() * 200 * 2 ** attempt);
  }
}
