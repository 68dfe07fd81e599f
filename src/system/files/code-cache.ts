import { readdirSync, readFileSync, statSync } from 'node:fs';
import type { Whereabouts } from '../context.js';
import { attempt } from '../errors.js';
import { HOUR } from '../time.js';
import { removeFile } from './live-files.js';
import { inRuntimeFolder } from './runtime-folder.js';
import { replaceRuntimeFile } from './write.js';

// V8 trusts what it is given, and would crash on a damaged file. So the file holds its content twice:
// comparing the halves is far quicker than any checksum that can be had without loading a module.

const KEPT_FOR = 30 * 24 * HOUR;

export interface CodeCache {
  /** The chunks that had run when it was made. Only their functions are in it. */
  chunks: string[];
  code: Buffer;
}

const pathOf = (context: Whereabouts, name: string) =>
  inRuntimeFolder(context, 'code', `${name}-${process.version}-${process.arch}`);

export function readCodeCache(context: Whereabouts, name: string): CodeCache | undefined {
  const stored = attempt(() => readFileSync(pathOf(context, name)));
  const content = stored?.subarray(0, stored.length >> 1);
  if (!stored || !content?.equals(stored.subarray(content.length))) return undefined;
  const lineEnd = content.indexOf('\n');
  const [owner, ...chunks] = content.toString('latin1', 0, lineEnd).split(' ');
  return owner === name ? { chunks, code: content.subarray(lineEnd + 1) } : undefined;
}

export function writeCodeCache(context: Whereabouts, name: string, { chunks, code }: CodeCache): void {
  attempt(() => {
    for (const other of readdirSync(inRuntimeFolder(context, 'code'))) {
      const path = inRuntimeFolder(context, 'code', other);
      if (Date.now() - statSync(path).mtimeMs > KEPT_FOR) removeFile(path);
    }
    const firstLine = Buffer.from(`${[name, ...chunks].join(' ')}\n`);
    replaceRuntimeFile(context, pathOf(context, name), Buffer.concat([firstLine, code, firstLine, code]));
  });
}
