import { readFileSync, rmSync, statSync } from 'node:fs';
import type { BaseEnv } from '../context.js';
import { attempt } from '../errors.js';
import { valuesInOtherProcesses } from '../processes/owners.js';
import { sweepLiveFiles } from './live-files.js';
import { filesOf, kindsOfFile } from './own-files.js';

let isSwept = false;
let inUse: string[] | undefined;

/** The configs of programs that may have outlived their launch. Only Linux shows them. */
export const configsInUse = () => (inUse ??= valuesInOtherProcesses('AWS_CONFIG_FILE'));

/** Removes the files whose life is over. It runs once in a run that adds a file, so a cached launch is spared it. */
export function sweep(context: BaseEnv): void {
  if (isSwept) return;
  isSwept = true;
  for (const [kind, { life, isCache }] of kindsOfFile()) {
    if (life === 'owner') sweepLiveFiles(context);
    if (typeof life !== 'number') continue;
    for (const file of filesOf(context, kind)) {
      const end = (isCache && attempt(() => expiryIn(file))) ?? attempt(() => statSync(file).mtimeMs + life);
      const isOver = end && end < Date.now() && (isCache || !configsInUse().includes(file));
      if (isOver) attempt(() => rmSync(file, { recursive: true }));
    }
  }
}

function expiryIn(file: string): number | undefined {
  type Stored = Record<string, { credentials?: { expiresAt?: number } } | undefined> | null;
  const stored = JSON.parse(readFileSync(file, 'utf8')) as Stored;
  return (stored?.summary ?? stored?.entry)?.credentials?.expiresAt;
}
