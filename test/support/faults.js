import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { PROJECT } from './sandbox.js';

/** Defines the same tests for each kind of fault. */
export function describeFaults(defineTests) {
  describe.each([
    ['SIGKILL', 'kill'],
    ['a full disk', 'full'],
  ])('%s at each step of', { timeout: 600_000 }, (_, kind) => defineTests(kind));
}

/**
 * Runs awsenv once for every change that it makes to a file, with the fault at that change, each time from the same
 * files. `check` gets the result, and ends with a run that must clear what was left.
 */
export async function atEveryStep(box, kind, words, { options, prepare, check }) {
  const kept = ['.aws', '.local'];
  const restore = (from, to) => {
    for (const folder of kept) {
      rmSync(box.path(to + folder), { recursive: true, force: true });
      if (box.exists(from + folder)) cpSync(box.path(from + folder), box.path(to + folder), { recursive: true });
    }
  };
  restore('', 'snapshot/');

  for (let step = 1; ; step++) {
    restore('snapshot/', '');
    rmSync(join(box.runtime, 'cache'), { recursive: true, force: true });
    await prepare?.();
    const fault = { NODE_OPTIONS: `--require ${join(PROJECT, 'test/support/fault.cjs')}`, FAULT: `${kind} ${step}` };
    const result = await box.awsenv(words, { env: { ...options?.env, ...fault } });
    if (!result.stderr.includes('fault struck')) {
      return expect([result.status, step > 3], result.stderr).toEqual([0, true]);
    }
    if (kind === 'full' && result.status !== 0) {
      expect(result.stderr).toMatch(/awsenv: cannot .*no space left on device\n {2}\w/);
    }

    await check(result);
    const leftOver = box.allFiles().filter((file) => /awsenv-(tmp|next)$/.test(file));
    expect([...leftOver, ...box.liveFiles()], `after a fault at step ${step}`).toEqual([]);
  }
}
