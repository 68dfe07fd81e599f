// AWS's container-credentials protocol, for the programs that know no credential_process.

import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Variables } from '../../system/context.js';
import { formatTime, HOUR, SECOND } from '../../system/time.js';
import type { CredentialKeeper } from './credential-keeper.js';
import { CONTAINER_PATH } from '../environment/nesting.js';

/** The SDKs wait one second for a reply. */
const PATIENCE = 800;
const LARGEST_REQUEST_BYTES = 8 * 1024;

/** Serves the launch's credentials on loopback, to whoever has the token. */
export async function serveCredentials(
  keeper: CredentialKeeper,
  isClosed: () => boolean,
): Promise<{ variables: Variables; close(): void }> {
  const token = randomBytes(32).toString('hex');
  const limits = { maxHeaderSize: LARGEST_REQUEST_BYTES, requestTimeout: 5 * SECOND, headersTimeout: 5 * SECOND };
  const server = createServer(limits, (request, response) => {
    void answer(request, token, keeper, isClosed).then(([status, content]) => {
      const headers = { 'Content-Type': 'application/json', 'Cache-Control': 'no-store', Connection: 'close' };
      response.writeHead(status, headers).end(JSON.stringify(content));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  server.on('error', () => undefined);
  const { port } = server.address() as AddressInfo;
  return {
    variables: {
      AWS_CONTAINER_CREDENTIALS_FULL_URI: `http://127.0.0.1:${port}${CONTAINER_PATH}`,
      AWS_CONTAINER_AUTHORIZATION_TOKEN: token,
    },
    close: () => server.close().closeAllConnections(),
  };
}

async function answer(
  { method, headers }: IncomingMessage,
  token: string,
  keeper: CredentialKeeper,
  isClosed: () => boolean,
): Promise<[status: number, content: object]> {
  const refusal = (status: number, message: string): [number, object] => [status, { code: String(status), message }];
  const [given, expected] = [Buffer.from(headers.authorization ?? ''), Buffer.from(token)];
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return refusal(403, 'wrong token');
  if (Number(headers['content-length']) > 0 || headers['transfer-encoding']) return refusal(413, 'send no body');
  if (method !== 'GET') return refusal(405, 'use GET');
  if (isClosed()) return refusal(503, 'a profile that a program named has just failed, and this is another label');
  const credentials = await keeper.current(PATIENCE);
  if (!credentials) return refusal(503, 'awsenv cannot renew the credentials; launch the label in a terminal');
  // The protocol wants a token and an end, which long-term keys do not have.
  const { accessKeyId, secretAccessKey, sessionToken = '', expiresAt = Date.now() + HOUR } = credentials;
  const keys = { AccessKeyId: accessKeyId, SecretAccessKey: secretAccessKey, Token: sessionToken };
  return [200, { ...keys, Expiration: formatTime(expiresAt) }];
}
