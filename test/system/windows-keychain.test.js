// Credential Manager, as Wine has it, through the keychain's real Windows module.

import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { OTHER, PROD, test } from '../support/sandbox.js';
import { AWSENV, seen, STATUS, statusOn, underWine, witness } from '../support/wine.js';

const addLines = (label, { id, secret }) => [
  `set AWS_ACCESS_KEY_ID=${id}`,
  `set AWS_SECRET_ACCESS_KEY=${secret}`,
  `${AWSENV} add ${label} --env`,
  'set AWS_ACCESS_KEY_ID=',
  'set AWS_SECRET_ACCESS_KEY=',
];

underWine((wine) => {
  test('a key is added, launched, rotated and removed, and is in no file', async ({ box, aws }) => {
    const key = aws.principals.addUser(OTHER);
    const terminal = wine.batch(box, [`${AWSENV} add work`, `${AWSENV} work ${witness(box)}`, STATUS]);
    await terminal.answer('Access key ID', key.id);
    await terminal.answer('Secret access key', key.secret);
    expect([await statusOn(terminal), box.keyIn(seen(box).env).account]).toEqual([42, OTHER]);

    const { text } = await wine.run(box, `${AWSENV} rotate work --yes`, `${AWSENV} work --no-session ${witness(box)}`);
    const successor = box.keyIn(seen(box).env);
    expect([successor.account, successor.token, aws.principals.keys.has(key.id)], text).toEqual([
      OTHER,
      undefined,
      false,
    ]);
    rmSync(box.path('seen'));
    expect([key, successor].flatMap(({ secret }) => box.filesHolding(secret))).toEqual([]);

    const gone = await wine.run(box, `${AWSENV} remove work --yes`, `${AWSENV} work node -v`, STATUS);
    expect(await statusOn(gone)).toBe(125);
  });

  test('a label that differs only in case does not replace a key', async ({ box, aws }) => {
    const [first, second] = [aws.principals.addUser(OTHER), aws.principals.addUser(PROD)];
    const launch = `${AWSENV} team ${witness(box)}`;
    const { text } = await wine.run(box, ...addLines('team', first), ...addLines('Team', second), launch);
    expect(text).toContain('Team would replace the key of team');
    expect(box.keyIn(seen(box).env).account).toBe(OTHER);
  });

  test('rotate names another label that has the same key', async ({ box, aws }) => {
    const key = aws.principals.addUser(OTHER);
    const lines = [...addLines('first', key), ...addLines('copy', key), `${AWSENV} rotate first --no-input`];
    expect((await wine.run(box, ...lines)).text).toContain('same key is in copy');
    expect(aws.callsTo('CreateAccessKey')).toEqual([]);
  });

  test('encryption keeps a session out of the files, and the next launch opens it', async ({ box, aws }) => {
    box.append('.aws/config', '[default]\nawsenv_encrypt = true\n');
    const { text } = await wine.run(box, `${AWSENV} dev node -v`, `${AWSENV} dev ${witness(box)}`);
    expect(aws.callsTo('GetSessionToken'), text).toHaveLength(1);
    expect(box.filesHolding(box.keyIn(seen(box).env).secret)).toEqual([box.path('seen')]);
  });

  test('a module that is absent is not blamed on the Visual C++ runtime', async ({ box }) => {
    const { text } = await wine.run(box, 'set NAPI_RS_NATIVE_LIBRARY_PATH=absent.node', ...addLines('new', box.devKey));
    expect(text).toContain('Install awsenv again');
  });

  test('without the Visual C++ runtime, whatever needs the keychain names it', async ({ box }) => {
    const lines = [
      ...addLines('new', box.devKey),
      `${AWSENV} prod ${witness(box)}`,
      'set AWSENV_ENCRYPT=1',
      `${AWSENV} dev node -v`,
    ];
    const terminal = wine.batch(box, lines, { WINEDLLOVERRIDES: 'vcruntime140=' });
    await terminal.ended;
    expect(terminal.text.match(/Visual C\+\+ runtime \(VCRUNTIME140\.dll\)/g), terminal.text).toHaveLength(2);
    expect(box.keyIn(seen(box).env).account).toBe(PROD);
  });
});
