import { describe, expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, testWith } from '../support/sandbox.js';
import { gpgEncrypt, opensslEncrypt, setUpGpg, stopAgent } from '../support/vaults.js';

const kinds = async (box) => JSON.parse(await box.ok('list -F json')).map(({ uri, kind }) => `${uri} ${kind}`);

describe('GnuPG', () => {
  const test = testWith('gpg', 'pinentry-tty');

  test.for([
    ['.aws/credentials.gpg', 'credentials'],
    ['.aws/credentials.asc', 'credentials'],
    ['.aws/credentials.d/work.gpg', 'work'],
    ['.aws/credentials.d/work.asc', 'work'],
  ])('%s opens, and its secret touches no disk', async ([file, prefix], { box, aws }) => {
    const key = aws.principals.addUser(OTHER);
    await setUpGpg(box);
    await gpgEncrypt(box, file, `[qa]\n${keyLines(key)}region = eu-west-2\n`);
    expect([await box.accountOf('qa'), await box.accountOf(`${prefix}/qa`)]).toEqual([OTHER, OTHER]);
    expect(await kinds(box)).toContain(`${prefix}/qa keys`);
    expect(box.filesHolding(key.secret)).toEqual([]);

    box.program('gpg', '#!/bin/sh\ntouch gpg-ran; exit 1\n');
    expect((await box.environmentOf('qa')).AWS_REGION).toBe('eu-west-2');
    await box.ok('prod true');
    expect(box.exists('gpg-ran')).toBe(false);
  });

  test('a cold agent asks on the terminal, though stdin is piped and GPG_TTY unset', async ({ box }) => {
    await setUpGpg(box, 'open sesame');
    await gpgEncrypt(box, '.aws/credentials.gpg', `[qa]\n${keyLines(box.devKey)}`);
    const terminal = box.terminal('printf data | awsenv qa -- cat 2>&1 | cat');
    await terminal.answer('Passphrase:', 'open sesame');
    await terminal.see('data');
  });

  test('a locked place never lets a label slide to another account', async ({ box, aws }) => {
    const lower = aws.principals.addUser(OTHER);
    box.write(
      '.secrets/aws',
      `keypairs[qa]='${lower.id} ${lower.secret}'\nkeypairs[solo]='${lower.id} ${lower.secret}'\n`,
    );
    await setUpGpg(box, 'open sesame');
    await gpgEncrypt(box, '.aws/credentials.d/work.gpg', `[qa]\n${keyLines(box.devKey)}`);
    expect(await box.refusal('solo')).toContain('is new or has changed');
    expect([await box.accountOf('prod'), await box.accountOf('secrets/solo')]).toEqual([PROD, OTHER]);
    expect(await kinds(box)).toContain('work/ locked');

    const terminal = box.terminal(['awsenv', 'qa', 'true']);
    await terminal.answer('Passphrase:', 'open sesame');
    expect(await terminal.status()).toBe(0);
    await stopAgent(box);
    expect(await box.accountOf('qa')).toBe(DEV);

    await box.ok('lock');
    expect(await box.refusal('qa')).toMatch(/is locked[^]*Launch the label once in a terminal/);
    expect(await box.accountOf('solo')).toBe(OTHER);
    expect(await kinds(box)).toContain('work/qa locked');

    await gpgEncrypt(box, '.aws/credentials.d/work.gpg', `[solo]\n${keyLines(box.devKey)}`);
    await box.refusal('solo');
  });
});

describe('OpenSSL', () => {
  const test = testWith('openssl');
  const profiles = ({ id, secret }) =>
    `aws_qa () {\n export AWS_ACCESS_KEY_ID=${id}\n export AWS_SECRET_ACCESS_KEY=${secret}\n}\n`;

  test.for([['-md md5'], ['-md sha256'], ['-pbkdf2']])(
    '%s: one password serves until lock',
    async ([derivation], { box, aws }) => {
      const key = aws.principals.addUser(OTHER);
      await opensslEncrypt(box, '.bash_aws_profiles.enc', profiles(key), 'pässword', derivation.split(' '));
      const terminal = box.terminal(['awsenv', 'qa', 'true']);
      await terminal.answer('Password for', 'mistyped');
      await terminal.see('Wrong password');
      await terminal.answer('Password for', 'pässword');
      expect(await terminal.status()).toBe(0);
      expect(terminal.text).not.toMatch(/mistyped|pässword/);

      expect(await box.accountOf('qa')).toBe(OTHER);
      expect(box.filesHolding(key.secret)).toEqual([]);
      await box.ok('lock');
      expect(await box.refusal('qa')).toMatch(/needs its password[^]*Launch the label once in a terminal/);
      expect(await kinds(box)).toContain('bash/qa locked');
    },
  );
});
