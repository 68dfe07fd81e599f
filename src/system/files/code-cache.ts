import { readFileSync } from 'node:fs';
import type { Whereabouts } from '../context.js';
import { attempt } from '../errors.js';
import { inRuntimeFolder } from './runtime-folder.js';

// V8 trusts what it is given, and would crash on a damaged file. So the file holds its content twice:
// comparing the halves is far quicker than any checksum that can be had without loading a module.

export interface CodeCache {
  /** The chunks that had run when it was made. Only the functions that they called are in it. */
  chunks: string[];
  code: Buffer;
}

export const codeCachePath = (context: Whereabouts, name: string) =>
  inRuntimeFolder(context, 'code', `${name}-${process.version}-${process.arch}`);

export function readCodeCache(context: Whereabouts, name: string): CodeCache | undefined {
  const stored = attempt(() => readFileSync(codeCachePath(context, name)));
  const content = stored?.subarray(0, stored.length >> 1);
  if (!stored || !content?.equals(stored.subarray(content.length))) return undefined;
  const lineEnd = content.indexOf('\n');
  const [owner, ...chunks] = content.toString('latin1', 0, lineEnd).split(' ');
  return owner === name ? { chunks, code: content.subarray(lineEnd + 1) } : undefined;
}
