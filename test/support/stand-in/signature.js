// Signature Version 4, written from its description so that it shares no code with the client that it checks.

import { createHash, createHmac } from 'node:crypto';
import { Refused } from './replies.js';

const AUTHORIZATION = /^AWS4-HMAC-SHA256 Credential=([^/]+)\/([^,]+), ?SignedHeaders=([^,]+), ?Signature=(\w+)$/;
const TOLERANCE = 15 * 60_000;

const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const hmac = (key, text) => createHmac('sha256', key).update(text).digest();

export function signingRegion({ headers }) {
  return AUTHORIZATION.exec(headers.authorization ?? '')?.[2].split('/')[1];
}

/** Gives the key that signed the request. */
export function checkSignature(aws, { method, url, headers, body }, service) {
  const [, id, scope, signedHeaders, signature] = AUTHORIZATION.exec(headers.authorization ?? '') ?? [];
  if (!id) throw new Refused(403, 'MissingAuthenticationToken');
  const key = aws.principals.keys.get(id);
  if (!key || key.token !== headers['x-amz-security-token'] || key.worksFrom > aws.now()) {
    throw new Refused(403, 'InvalidClientTokenId', 'The security token in the request is not valid');
  }

  const headerLines = signedHeaders.split(';').map((name) => `${name}:${headers[name]?.trim().replace(/\s+/g, ' ')}\n`);
  const canonical = [method, url.pathname, url.search.slice(1), headerLines.join(''), signedHeaders, sha256(body)];
  const toSign = ['AWS4-HMAC-SHA256', headers['x-amz-date'], scope, sha256(canonical.join('\n'))].join('\n');
  const expected = hmac(scope.split('/').reduce(hmac, `AWS4${key.secret}`), toSign).toString('hex');
  if (signature !== expected || scope.split('/')[2] !== service) {
    throw new Refused(403, 'SignatureDoesNotMatch', 'The signature does not match');
  }
  const signedAt = Date.parse(headers['x-amz-date'].replace(/(....)(..)(..)T(..)(..)/, '$1-$2-$3T$4:$5:'));
  if (Math.abs(signedAt - aws.now()) > TOLERANCE) throw new Refused(403, 'SignatureDoesNotMatch', 'Signature expired');
  if (key.expiresAt <= aws.now()) throw new Refused(403, 'ExpiredToken', 'The security token has expired');
  return key;
}
