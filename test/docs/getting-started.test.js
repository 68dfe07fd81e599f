// Follows the manual's steps for a key with MFA and a role, and for leaving awsenv with that key.

import { statSync } from 'node:fs';
import { expect } from 'vitest';
import { AWS_CLI, loopbackRules } from '../support/clients.js';
import { blocksIn, sectionIn } from '../support/manual.js';
import { DEV, PROD, ssoLines, succeeded, test, testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring, withKey } from '../support/vaults.js';

const blocksUnder = (title) => blocksIn(sectionIn('docs/getting-started.md', title));

testWith(...KEYRING_PROGRAMS)('one code serves the key and its role', async ({ empty: box, aws }) => {
  const [command, config] = blocksUnder('With a key, MFA and a role');
  const key = aws.principals.addUser(DEV, 'pat');
  aws.principals.addRole('333333333333', 'admin', { needsMfa: true });
  await startKeyring(box);
  box.write('pat_accessKeys.csv', `Access key ID,Secret access key\n${key.id},${key.secret}\n`);
  succeeded(await box.sh(command));
  box.write('.aws/config', config);

  const terminal = box.terminal(['awsenv', 'admin'], { env: { SHELL: '/bin/bash' } });
  await terminal.answer('MFA code for', aws.principals.nextCode(key));
  await terminal.see('aws:admin');
  expect([await box.accountOf('admin'), await box.accountOf('pat')]).toEqual(['333333333333', DEV]);
  expect(aws.callsTo('GetSessionToken')).toHaveLength(1);
});

testWith(AWS_CLI, ...KEYRING_PROGRAMS)(
  'the AWS CLI has the stored key once awsenv is gone',
  async ({ empty: box, aws }) => {
    const [lines] = blocksUnder('Leave awsenv');
    const key = aws.principals.addUser(DEV, 'pat');
    await startKeyring(box);
    await box.ok('add pat --env', withKey(key));
    box.write('.aws/config', `[profile pat]\nregion = eu-west-1\nmfa_serial = ${key.mfaSerial}\n`);
    Object.assign(box.env, loopbackRules(box), { AWS_PAGER: '' });

    const terminal = box.terminal(lines);
    await terminal.answer('Remove the key of pat', 'y');
    expect([await terminal.status(), statSync(box.path('.aws/credentials')).mode & 0o777]).toEqual([0, 0o600]);
    expect(await box.ok('list -F plain')).not.toContain('keychain/');
    expect(succeeded(await box.sh('aws --profile pat sts get-caller-identity'))).toContain(key.arn);
  },
);

test('the example guard holds for production under any name', async ({ box }) => {
  const guard = blocksUnder('With an access portal').find((block) => block.includes('awsenv_confirm'));
  box.write('.aws/awsenv.ini', guard);
  for (const name of ['shop-prod-admin', 'prod-admin', 'production-admin']) {
    box.append('.aws/config', `[profile ${name}]\n${ssoLines(PROD)}`);
    expect(await box.refusal(name)).toContain('needs confirmation');
  }
  await box.ok('dev true');
});
