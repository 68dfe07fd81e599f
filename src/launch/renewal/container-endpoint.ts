// AWS's container-credentials protocol, for the programs that know no credential_process.

import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { defined, type Context, type Variables } from '../../system/context.js';
import { ifWritable } from '../../system/errors.js';
import { removeFile } from '../../system/files/live-files.js';
import { createLiveFile, replaceRuntimeFile } from '../../system/files/write.js';
import { formatTime, HOUR, SECOND } from '../../system/time.js';
import type { CredentialKeeper } from './credential-keeper.js';
import { CONTAINER_PATH } from '../environment/nesting.js';

/** The SDKs wait one second for a reply. */
const PATIENCE = 800;
const LARGEST_REQUEST_BYTES = 8 * 1024;
/** Longer than the JavaScript SDK goes on trying the port. */
const CLOSED_FOR = 15 * SECOND;

interface Port {
  token: string;
  keeper: CredentialKeeper;
  closedUntil: number;
  /** The C++ SDK comes here for a role that it cannot resolve, and nothing tells that call from one for the launch. */
  refusesCpp: boolean;
}

/** Serves the launch's credentials on loopback, to whoever has the token. */
export async function serveCredentials(
  context: Context,
  keeper: CredentialKeeper,
  refusesCpp: boolean,
): Promise<{ variables: Variables; close(): void }> {
  const token = randomBytes(32).toString('hex');
  const state: Port = { token, keeper, closedUntil: 0, refusesCpp };
  const limits = { maxHeaderSize: LARGEST_REQUEST_BYTES, requestTimeout: 5 * SECOND, headersTimeout: 5 * SECOND };
  const server = createServer(limits, (request, response) => {
    void answer(request, state).then(([status, content]) => {
      const headers = { 'Content-Type': 'application/json', 'Cache-Control': 'no-store', Connection: 'close' };
      response.writeHead(status, headers).end(JSON.stringify(content));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  server.on('error', () => undefined);
  const { port } = server.address() as AddressInfo;
  // Rust's object_store reads the token only from a file.
  const tokenFile = ifWritable(() => createLiveFile(context, 'token', token));
  keeper.onWake = () => tokenFile && !existsSync(tokenFile) && replaceRuntimeFile(context, tokenFile, token);
  return {
    variables: defined({
      AWS_CONTAINER_CREDENTIALS_FULL_URI: `http://127.0.0.1:${port}${CONTAINER_PATH}`,
      AWS_CONTAINER_AUTHORIZATION_TOKEN: token,
      AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE: tokenFile,
    }),
    close() {
      server.close().closeAllConnections();
      if (tokenFile) removeFile(tokenFile);
    },
  };
}

async function answer({ method, headers }: IncomingMessage, port: Port): Promise<[status: number, content: object]> {
  const { token, keeper } = port;
  const refusal = (status: number, message: string): [number, object] => [status, { code: String(status), message }];
  const [given, expected] = [Buffer.from(headers.authorization ?? ''), Buffer.from(token)];
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return refusal(403, 'wrong token');
  if (Number(headers['content-length']) > 0 || headers['transfer-encoding']) return refusal(413, 'send no body');
  // From port-closing.ts.
  if (method === 'DELETE') {
    port.closedUntil = Date.now() + CLOSED_FOR;
    return [200, {}];
  }
  if (method !== 'GET') return refusal(405, 'use GET');
  if (Date.now() < port.closedUntil) {
    return refusal(503, 'a profile that a program named has just failed, and this is another label');
  }
  if (port.refusesCpp && /^aws-sdk-(cpp|crt)\b/.test(headers['user-agent'] ?? '')) {
    return refusal(403, 'this client may have named a role that it cannot resolve, and this is another label');
  }
  const credentials = await keeper.current(PATIENCE);
  if (!credentials) return refusal(503, 'awsenv cannot renew the credentials; launch the label in a terminal');
  // The protocol wants a token and an end, which long-term keys do not have.
  const { accessKeyId, secretAccessKey, sessionToken = '', expiresAt = Date.now() + HOUR } = credentials;
  const keys = { AccessKeyId: accessKeyId, SecretAccessKey: secretAccessKey, Token: sessionToken };
  return [200, { ...keys, Expiration: formatTime(expiresAt) }];
}
