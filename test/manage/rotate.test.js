import { expect } from 'vitest';
import { keyLines, OTHER, succeeded, testWith } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';
import { GPG_USER, gpgEncrypt, KEYRING_PROGRAMS, setUpGpg, startKeyring, withKey } from '../support/vaults.js';

const test = testWith('gpg');

async function storeKey(box, setUp = setUpGpg, store = `--gpg ${GPG_USER}`) {
  await setUp(box);
  const key = box.aws.principals.addUser(OTHER);
  await box.ok(`add qa --env ${store}`, withKey(key));
  return key;
}

/** The stored key, which the stand-in must know. */
const storedKey = (box) => box.keyOf(['qa', '--no-session']);

testWith(...KEYRING_PROGRAMS)(
  'it proves the new key, through IAM’s delay, before it deletes the old',
  async ({ box, aws }) => {
    const old = await storeKey(box, startKeyring, '');
    aws.principals.newKeyDelay = 1000;
    await box.ok('rotate qa');
    const key = await storedKey(box);
    expect([key === old, aws.principals.keysOf(old)]).toEqual([false, [key]]);
    expect(aws.actions().join(' ')).toMatch(/^ListAccessKeys CreateAccessKey (GetCallerIdentity ){2,}DeleteAccessKey$/);
    expect(box.filesHolding(key.secret)).toEqual([]);
  },
);

test('it keeps what the user added to the file, and uses MFA where that is set', async ({ box, aws }) => {
  const old = await storeKey(box);
  const file = '.aws/credentials.d/awsenv-qa.gpg';
  const decrypt = async () => succeeded(await box.exec(['gpg', '--decrypt', file]));
  const edited = `${await decrypt()}# mine\nmfa_serial = ${old.mfaSerial}\n`;
  await gpgEncrypt(box, file, edited);
  await box.ok(`rotate qa --mfa-code ${aws.principals.nextCode(old)}`);
  expect(await decrypt()).toBe(edited.replace(keyLines(old), keyLines(await storedKey(box))));
  expect(aws.principals.keys.has(old.id)).toBe(false);
});

test('a second key that the user made is never deleted', async ({ box, aws }) => {
  const old = await storeKey(box);
  const second = aws.principals.addKey(old);
  expect(await box.awsenv('rotate qa --yes')).toMatchObject({ status: 1, stderr: expect.stringContaining(second.id) });
  expect(aws.principals.keysOf(old)).toEqual([old, second]);
});

test('it asks before it breaks a copy of the key', async ({ box, aws }) => {
  const old = await storeKey(box);
  box.append('.aws/credentials', `[copy]\n${keyLines(old)}`);
  expect(await box.awsenv('rotate qa')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('same key is in copy'),
  });
  expect(aws.principals.keysOf(old)).toEqual([old]);
});

test('a new key that fails its proof, or cannot be stored, is deleted again', async ({ box, aws }) => {
  const old = await storeKey(box);
  aws.before.GetCallerIdentity = () => Promise.reject(new Refused(403, 'AccessDenied'));
  expect((await box.awsenv('rotate qa')).status).toBe(1);
  aws.before = {};
  box.program('gpg', '#!/bin/sh\ncase "$*" in *--encrypt) exit 2 ;; esac\nexec /usr/bin/gpg "$@"\n');
  expect((await box.awsenv('rotate qa')).stderr).toContain('cannot encrypt');
  expect([await storedKey(box), aws.principals.keysOf(old), aws.callsTo('CreateAccessKey').length]).toEqual([
    old,
    [old],
    2,
  ]);
});

test.for([
  ['before', 'CreateAccessKey'],
  ['after', 'CreateAccessKey'],
  ['before', 'GetCallerIdentity'],
  ['before', 'DeleteAccessKey'],
  ['after', 'DeleteAccessKey'],
])('killed %s %s, it leaves a working key, and the next run clears up', async ([when, action], { box, aws }) => {
  const old = await storeKey(box);
  const child = box.start(['awsenv', 'rotate', 'qa']);
  aws[when][action] = async () => {
    child.kill('SIGKILL');
    throw new Refused(500, 'NobodyIsListening');
  };
  expect((await child.done).signal).toBe('SIGKILL');
  aws[when] = {};
  expect((await storedKey(box)).arn).toBe(old.arn);

  await box.ok('rotate qa --yes');
  const key = await storedKey(box);
  expect([key === old, aws.principals.keysOf(old)]).toEqual([false, [key]]);
});

test('a stored key that a plain one outranks is rotated only under its prefix', async ({ box, aws }) => {
  const old = await storeKey(box);
  box.append('.aws/credentials', `[qa]\n${keyLines(box.devKey)}`);
  expect(await box.awsenv('rotate qa')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/credentials:4, which outranks .*awsenv-qa.gpg\n.*rotate awsenv-qa\/qa/),
  });
  expect(aws.calls).toEqual([]);
  await box.ok('rotate awsenv-qa/qa');
  expect(aws.principals.keys.has(old.id)).toBe(false);
});
