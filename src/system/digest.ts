import { createHash } from 'node:crypto';

/** A short name for any data, safe as a file name. */
export function digest(data: string | Buffer): string {
  return createHash('sha256').update(data).digest('hex').slice(0, 32);
}
