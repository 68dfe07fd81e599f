// Apart from the loader, which is compiled afresh at every start and so must stay small.

import { readdirSync, statSync } from 'node:fs';
import type { Whereabouts } from './system/context.js';
import { codeCachePath, type CodeCache } from './system/files/code-cache.js';
import { removeFile } from './system/files/live-files.js';
import { inRuntimeFolder } from './system/files/runtime-folder.js';
import { replaceRuntimeFile } from './system/files/write.js';
import { HOUR } from './system/time.js';

const KEPT_FOR = 30 * 24 * HOUR;

export function writeCodeCache(context: Whereabouts, name: string, { chunks, code }: CodeCache): void {
  for (const other of readdirSync(inRuntimeFolder(context, 'code'))) {
    const path = inRuntimeFolder(context, 'code', other);
    if (Date.now() - statSync(path).mtimeMs > KEPT_FOR) removeFile(path);
  }
  const firstLine = Buffer.from(`${[name, ...chunks].join(' ')}\n`);
  replaceRuntimeFile(context, codeCachePath(context, name), Buffer.concat([firstLine, code, firstLine, code]));
}
