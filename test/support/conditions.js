// Conditions that a test puts awsenv under: another platform, a user without root's powers, mounts of its own.

import { spawnSync } from 'node:child_process';
import { IS_STANDALONE, test, testWith } from './sandbox.js';

/** Only the npm package takes a preload, so the executable's suite has no such test. */
export const testWithPreload = IS_STANDALONE ? () => {} : test;

export function asMacOS(box) {
  const preload = box.write('macos.cjs', "Object.defineProperty(process, 'platform', { value: 'darwin' });\n");
  return { NODE_OPTIONS: `--require ${preload}` };
}

/** Goes in front of a command. Root may write anywhere, unless it gives that power up. */
export const BOUND_BY_MODES =
  process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : [];
export const testBoundByModes = testWith(...BOUND_BY_MODES.slice(0, 1));

export const testWithMounts = spawnSync('unshare', ['-rm', 'true']).status === 0 ? testWith('mount') : test.skip;

/** Runs a script whose mounts no other process sees. */
export function withOwnMounts(box, script) {
  return box.exec(['unshare', '-rm', 'sh', '-c', script]);
}
