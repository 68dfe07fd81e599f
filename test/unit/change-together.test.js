import { mkdirSync, readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { changeTogether } from '../../src/system/files/change-together.ts';
import { test } from '../support/sandbox.js';

test('a swap that fails takes the earlier ones back', ({ empty: box }) => {
  const [old, fresh] = ['old', 'fresh'].map((text) => Buffer.from(text));
  const [edited, removed] = ['edited', 'removed'].map((name) => box.write(`files/${name}`, old));
  // A folder passes the staging, and fails only at its own swap.
  mkdirSync(box.path('files/folder'));
  const changes = [
    { file: edited, before: old, after: fresh },
    { file: box.path('files/made'), before: undefined, after: fresh },
    { file: removed, before: old, after: undefined },
    { file: box.path('files/folder'), before: old, after: undefined },
  ];
  expect(() => changeTogether(box.context, changes)).toThrow(
    expect.objectContaining({ hint: expect.stringContaining('Nothing was changed.') }),
  );
  expect(readdirSync(box.path('files')).sort()).toEqual(['edited', 'folder', 'removed']);
  expect([box.read(edited), box.read(removed), box.liveFiles()]).toEqual(['old', 'old', []]);
});
