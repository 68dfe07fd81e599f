import { existsSync, utimesSync } from 'node:fs';
import { expect } from 'vitest';
import { filesOf, kindsOfFile, pathOf } from '../../src/system/files/own-files.ts';
import { sweep } from '../../src/system/files/sweep.ts';
import { test } from '../support/sandbox.js';

const DAY = 86_400_000;

test('each file is of one kind', ({ empty: box }) => {
  const files = kindsOfFile().map(([kind]) => [kind, [box.write(pathOf(box.context, kind, 'a1'), '')]]);
  expect(kindsOfFile().map(([kind]) => [kind, filesOf(box.context, kind)])).toEqual(files);
});

test('the sweeper takes what has ended, and leaves what the user has stored however old', ({ empty: box }) => {
  const leave = (kind, name, age, content = {}) => {
    const file = box.write(pathOf(box.context, kind, name), JSON.stringify(content));
    utimesSync(file, new Date(Date.now() - age), new Date(Date.now() - age));
    return file;
  };
  const endingIn = (time) => ({ credentials: { expiresAt: Date.now() + time } });
  const lasting = ['plainSignIn', 'rotation', 'retiredKey', 'placeNames', 'browserProfile', 'containerToken'];
  const kept = [
    ...lasting.map((kind) => leave(kind, 'old', 1000 * DAY)),
    leave('encryptedSignIn', 'alive', 90 * DAY),
    leave('launch', 'used', 29 * DAY),
    leave('credentials', 'long', 2 * DAY, { entry: endingIn(DAY) }),
    leave('credentials', 'account', DAY, { entry: { account: '1' } }),
  ];
  const ended = [
    ...['launch', 'namedProfile', 'compiledCode', 'flag'].map((kind) => leave(kind, 'old', 31 * DAY)),
    leave('credentials', 'short', 0, { entry: endingIn(-1) }),
    leave('encryptedCredentials', 'short', 0, { summary: endingIn(-1) }),
    leave('credentials', 'old', 2 * DAY, { entry: { account: '1' } }),
    leave('encryptedSignIn', 'dead', 121 * DAY),
    leave('live', '999999999-1.1.credentials', 0),
  ];
  sweep(box.context);
  expect([...kept, ...ended].filter(existsSync)).toEqual(kept);
});
