// awsenv runs as an npm package on Node, or as one executable that Bun has compiled. All that differs stands here.

import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** scripts/compile.js puts the package's files here, by their paths. */
declare const EMBEDDED_FILES: Record<string, string> | undefined;

export const IS_STANDALONE = typeof EMBEDDED_FILES !== 'undefined';

export function describeBuild(): string {
  return IS_STANDALONE
    ? `the single executable, on Bun ${process.versions.bun}`
    : `the npm package, on Node ${process.version}`;
}

/** What starts this awsenv, and the name under which each of those files may be linked on PATH. */
export function ownFiles(): { file: string; name: string }[] {
  if (IS_STANDALONE) return [{ file: process.execPath, name: 'awsenv' }];
  return [
    { file: process.execPath, name: 'node' },
    { file: ownScript(), name: 'awsenv' },
  ];
}

export function readPackageFile(path: string): string {
  if (typeof EMBEDDED_FILES !== 'undefined') return EMBEDDED_FILES[path] ?? '';
  return readFileSync(join(dirname(ownScript()), '..', path), 'utf8');
}

function ownScript(): string {
  return realpathSync.native(process.argv[1] ?? '');
}

/** Node's children inherit each descriptor that is not close-on-exec. Bun's get only those that are named. */
export const PASSES_OPEN_DESCRIPTORS = !IS_STANDALONE;
