import { readdirSync, readFileSync, statSync } from 'node:fs';
import { digest } from './digest.js';
import { attempt } from './errors.js';
import { removeFile } from './live-files.js';
import { inRuntimeFolder } from './runtime-folder.js';
import { HOUR } from './time.js';
import { replaceRuntimeFile } from './write-file.js';

const CHECK_LENGTH = 32;
const KEPT_FOR = 30 * 24 * HOUR;

const pathOf = (name: string) => inRuntimeFolder('code', `${name}-${process.version}-${process.arch}`);

/** V8 trusts what it is given, and would crash on a damaged file. */
export function readCodeCache(name: string): Buffer | undefined {
  const stored = attempt(() => readFileSync(pathOf(name)));
  const code = stored?.subarray(0, -CHECK_LENGTH);
  return code && stored?.subarray(-CHECK_LENGTH).toString() === digest(code) ? code : undefined;
}

export function writeCodeCache(name: string, code: Buffer): void {
  attempt(() => {
    for (const other of readdirSync(inRuntimeFolder('code'))) {
      const path = inRuntimeFolder('code', other);
      if (Date.now() - statSync(path).mtimeMs > KEPT_FOR) removeFile(path);
    }
    replaceRuntimeFile(pathOf(name), Buffer.concat([code, Buffer.from(digest(code))]));
  });
}
