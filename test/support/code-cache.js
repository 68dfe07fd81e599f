// V8's code cache spares a command a tenth of a second or more. So each sandbox starts with what the earlier ones of the
// run have compiled, and no test waits for a command that it does not use.

import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Runs once before the tests. */
export default function setUp({ provide }) {
  const folder = mkdtempSync(join(tmpdir(), 'awsenv-code-'));
  provide('codeCache', folder);
  return () => rmSync(folder, { recursive: true });
}

/** Fills the sandbox's cache. Gives the function that hands back what the sandbox has compiled since. */
export function borrowCodeCache(shared, { runtime }) {
  const own = join(runtime, 'code');
  const inodeOf = (name) => statSync(join(own, name)).ino;
  mkdirSync(own, { recursive: true, mode: 0o700 });
  for (const name of readdirSync(shared)) copyFileSync(join(shared, name), join(own, name));
  const borrowed = new Map(readdirSync(own).map((name) => [name, inodeOf(name)]));
  return () => {
    const compiled = readdirSync(own).filter((name) => borrowed.get(name) !== inodeOf(name));
    for (const name of compiled) renameSync(join(own, name), join(shared, name));
  };
}
