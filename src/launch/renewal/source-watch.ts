// Credentials that are passed on as their source gave them have no end to renew by, or may be replaced before it.

import { statSync } from 'node:fs';
import type { Credentials, Plan } from '../../credentials/types.js';
import { attempt } from '../../system/errors.js';
import { pathOf } from '../../system/files/own-files.js';
import { SECOND } from '../../system/time.js';

/** Nothing shows when a helper would answer otherwise. One whose keys have a token but no end is run this often. */
const HELPER_INTERVAL = 45 * SECOND;

/** Gives a function whose result changes whenever the source may have other credentials. */
export function stampOfSource({ context, steps }: Plan, { expiresAt, sessionToken }: Credentials): () => string {
  const source = steps[0];
  if (source?.kind === 'keys' && steps.length === 1) {
    const files = [source.origin.file, pathOf(context, 'keychainRevision')];
    return () => files.map((file) => attempt(() => statSync(file).ctimeMs)).join();
  }
  const startedAt = Date.now();
  return () => (sessionToken && !expiresAt ? String(Math.floor((Date.now() - startedAt) / HELPER_INTERVAL)) : '');
}
