import { sha1 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { nativeHash } from './runtime.js';

/** A short name for any data, safe as a file name. */
export function digest(data: string | Buffer): string {
  return hashAsHex('sha256', data).slice(0, 32);
}

export function hashAsHex(algorithm: 'sha1' | 'sha256', data: string | Buffer): string {
  return nativeHash(algorithm, data) ?? Buffer.from({ sha1, sha256 }[algorithm](Buffer.from(data))).toString('hex');
}
