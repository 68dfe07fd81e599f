import { Failure } from '../system/errors.js';
import { parseJsonObject } from '../system/text.js';
import { sleep } from '../system/time.js';
import { endpointOf, type Signer } from './client.js';
import type { Connection } from './connection.js';
import { Transport } from './http.js';
import { partitionOfRegion } from './partitions.js';

const ATTEMPTS = 3;

/** A link that signs in to the console. It works for 15 minutes and is itself a secret. */
export async function consoleLink(connection: Connection, signer: Signer): Promise<string> {
  const { region } = connection;
  const partition = partitionOfRegion(region);
  const base = endpointOf(connection, 'signin')?.href ?? `https://${partition.signInHost(region)}`;
  const url = new URL(`${base.replace(/\/(federation)?$/, '')}/federation`);

  url.search = new URLSearchParams({
    Action: 'login',
    Issuer: 'awsenv',
    Destination: `https://${partition.consoleHost}/console/home?region=${region}`,
    SigninToken: await getSigninToken(connection, url, signer),
  }).toString();
  return url.href;
}

async function getSigninToken(connection: Connection, url: URL, signer: Signer): Promise<string> {
  const session = {
    sessionId: signer.accessKeyId,
    sessionKey: signer.secretAccessKey,
    sessionToken: signer.sessionToken,
  };
  // Posted, so that the keys stand in no URL and no proxy's log.
  const form = new URLSearchParams({ Action: 'getSigninToken', Session: JSON.stringify(session) });
  for (let attempt = 1; ; attempt++) {
    const { response, body } = await new Transport(connection).fetch(url, form);
    const token = parseJsonObject(body.toString())?.SigninToken;
    if (typeof token === 'string') return token;
    if (attempt === ATTEMPTS || (response.statusCode < 500 && response.statusCode !== 429)) {
      throw new Failure(
        `cannot sign in to the console: ${url.host} answered ${response.statusCode}`,
        'The console takes a role or long-term keys, but not a session that GetSessionToken made.',
      );
    }
    await sleep(Math.random() * 200 * 2 ** attempt);
  }
}
