// Which labels `each` runs in: `--except`, and the one question for those that are guarded.

import { describe, expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, ssoLines, test, testWith } from '../support/sandbox.js';
import { gpgEncrypt, setUpGpg } from '../support/vaults.js';

const ranIn = (stdout) => (stdout.match(/^\S+(?=: ran$)/gm) ?? []).sort();

/** Adds live-1 and so on, each guarded and in an account of its own. */
function addGuarded(box, amount) {
  const names = Array.from({ length: amount }, (_, index) => `live-${index + 1}`);
  for (const [index, name] of names.entries()) {
    const id = String(300_000_000_001 + index);
    box.aws.sso.accounts.push({ id, name, roles: ['Admin'] });
    box.append('.aws/config', `[profile ${name}]\n${ssoLines(id)}`);
  }
  box.write('.aws/awsenv.ini', '[live-*]\nawsenv_confirm = true\n');
  return names;
}

describe('one question', () => {
  test('lists 30 guarded labels, and takes their number', async ({ box }) => {
    const names = addGuarded(box, 30);
    const terminal = box.terminal(`awsenv each '*' --regions us-east-1,us-east-2 -- true; echo "status $?"; cat`);
    await terminal.answer('Type 30 to go on: ', '30');
    await terminal.see(/64 of 64 runs succeeded\nstatus 0/);
    expect(terminal.text.match(/(?<=^ {2})\S+(?= +\d{12}$)/gm)).toEqual(names.toSorted());
    expect(terminal.text.match(/to go on/g)).toHaveLength(1);
  });

  test.for(['', 'y', '2', '4', '03', 'live-1'])(
    'after %j nothing runs, and nothing is fetched',
    async (answer, { box, aws }) => {
      addGuarded(box, 3);
      const terminal = box.terminal(`awsenv each '*' -- touch ran; echo "status $?"; cat`);
      await terminal.answer('Type 3 to go on: ', answer);
      await terminal.see(/the 3 labels were not confirmed[^]*status 1/);
      expect([box.exists('ran'), aws.calls]).toEqual([false, []]);
    },
  );

  test('with no terminal it names the labels, and --yes goes ahead', async ({ box }) => {
    addGuarded(box, 2);
    expect(await box.awsenv('each * -- echo ran')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/2 labels need confirmation \(live-1, live-2\)[^]*--yes/),
    });
    expect(ranIn(await box.ok('each live-* --yes -- echo ran'))).toEqual(['live-1', 'live-2']);
  });

  test('a label that is guarded by the folder, or comes with --also, is listed with the others', async ({ box }) => {
    addGuarded(box, 2);
    box.write('.awsenv', 'account = 300000000001, 300000000002\n');
    const terminal = box.terminal(`awsenv each prod live-1 --only --also live-2 -- echo ran; echo "status $?"; cat`);
    await terminal.see(new RegExp(`prod +${PROD} +prod is in account ${PROD}, but .*\\.awsenv`));
    await terminal.answer('Type 3 to go on: ', '3');
    await terminal.see(/2 of 2 labels succeeded\nstatus 0/);
  });

  test('a window asks once, and only where each of the labels allows one', async ({ box }) => {
    addGuarded(box, 3);
    const env = { AWSENV_ASKPASS: box.program('askpass', '#!/bin/sh\necho "$1" >> "$HOME/asked"\necho 3\n') };
    box.append('.aws/awsenv.ini', '[live-1, live-2]\nawsenv_dialog = true\n');
    expect([(await box.awsenv('each live-* -- true', { env })).status, box.exists('asked')]).toEqual([1, false]);
    expect(ranIn(await box.ok('each live-* --dialog -- echo ran', { env }))).toHaveLength(3);
    expect(box.read('asked')).toMatch(/^[^\n]*live-1, live-2, live-3[^\n]*Type 3 to go on:\n$/);
  });
});

describe('--except', () => {
  test('leaves labels out of the run, the question and --dry-run', async ({ box }) => {
    addGuarded(box, 3);
    expect(ranIn(await box.ok('each * --except live-* --except=dev -- echo ran'))).toEqual(['prod']);
    expect(await box.ok('each --except live-[12] live-* --dry-run')).toMatch(/^live-3 [^\n]*\n$/);
    const terminal = box.terminal(`awsenv each 'live-*' --except live-1 --except live-2 -- true`);
    await terminal.answer('Type live-3 to go on: ', 'live-3');
    expect(await terminal.status()).toBe(0);
  });

  test('holds under each spelling of a label', async ({ box }) => {
    await box.ok('use prod');
    for (const words of [
      '/prod --except prod',
      'prod --except /prod',
      'default --except p*',
      'prod --except default',
    ]) {
      expect(ranIn(await box.ok(`each dev ${words} -- echo ran`)), words).toEqual(['dev']);
      expect(await box.ok(`each dev ${words} --dry-run`), words).toMatch(/^dev [^\n]*\n$/);
    }
  });

  test('a mistyped label runs nothing, and a pattern that leaves nothing out is named', async ({ box }) => {
    const refused = (text) => ({ status: 1, stdout: '', stderr: expect.stringContaining(text) });
    expect(await box.awsenv('each * --except prdo -- echo ran')).toMatchObject(refused('did you mean prod?'));
    expect(await box.awsenv('each * --except dev,prod -- echo ran')).toMatchObject(
      refused('no label matches --except'),
    );
    expect(await box.awsenv('each * --except * -- echo ran')).toMatchObject(refused('--except leaves no label'));
    expect(await box.awsenv('each prod --quiet --except x* -- echo ran')).toMatchObject({
      status: 0,
      stderr: 'awsenv: warning: no label matches --except "x*", so it leaves nothing out\n',
    });
  });

  testWith('gpg')(
    'opens no place for a label that it leaves out, and passes over a broken one',
    async ({ box, aws }) => {
      await setUpGpg(box);
      await gpgEncrypt(box, '.aws/credentials.gpg', `[sealed]\n${keyLines(aws.principals.addUser(OTHER))}`);
      await box.ok('sealed true');
      await box.ok('lock');
      box.append('.aws/config', `aws_account_id = ${DEV}\n[profile broken]\nsso_role_name = a\nregion = b\n  c = d\n`);
      box.program('gpg', '#!/bin/sh\ncase "$*" in *--pinentry-mode*) ;; *) touch "$HOME/asked" ;; esac\nexit 2\n');
      expect(ranIn(await box.ok('each * --except sealed --except broken -- echo ran'))).toEqual(['dev', 'prod']);
      expect(box.exists('asked')).toBe(false);
    },
  );

  test('its value completes to labels', async ({ box }) => {
    expect(await box.ok('--complete each * --except p')).toBe('words\nprod\n');
    expect(await box.ok('--complete each * --exc')).toBe('words\n--except\n');
  });
});
