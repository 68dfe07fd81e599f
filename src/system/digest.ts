// Not node:crypto, whose loading alone would be a third of what a cached export adds to Node's start.
import { sha256 } from '@noble/hashes/sha2.js';

/** A short name for any data, safe as a file name. */
export function digest(data: string | Buffer): string {
  return sha256Hex(data).slice(0, 32);
}

export function sha256Hex(data: string | Buffer): string {
  return Buffer.from(sha256(Buffer.from(data))).toString('hex');
}
