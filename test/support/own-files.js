import { sep } from 'node:path';
import { expect } from 'vitest';
import { filesOf, kindsOfFile } from '../../src/system/files/own-files.ts';

/** Each file in awsenv's two folders must have a row in its table, or nothing would ever remove it. */
export function expectKnownFiles(box) {
  const own = box
    .allFiles()
    .filter((file) => [box.runtime, box.path('.local/state/awsenv')].some((root) => file.startsWith(root)));
  const known = kindsOfFile().flatMap(([kind]) => filesOf(box.context, kind));
  const isKnown = (file) => !box.exists(file) || known.some((one) => file === one || file.startsWith(one + sep));
  expect(
    own.filter((file) => !isKnown(file) && !file.endsWith('.awsenv-tmp') && !file.endsWith('.awsenv-next')),
    'files of no kind',
  ).toEqual([]);
}
