// What the two builds share. esbuild and Bun take the same plug-ins.

import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { PATCHED_FILES, patchExeca } from './execa-patches.js';

export const SDK_DEFINES = {
  // Set here and not in the environment, where the child would inherit it.
  'process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED': '"true"',
};

export const execaPatches = rewriting(PATCHED_FILES, patchExeca);

export function rewriting(filter, change) {
  const load = ({ path }) => ({
    contents: change(readFileSync(path, 'utf8'), relative('.', path).replaceAll('\\', '/')),
    loader: path.endsWith('.ts') ? 'ts' : 'js',
  });
  return { name: String(filter), setup: (build) => void build.onLoad({ filter }, load) };
}
