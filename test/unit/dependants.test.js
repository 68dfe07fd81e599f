import { expect } from 'vitest';
import { Catalogue } from '../../src/profiles/catalogue.ts';
import { findDependants } from '../../src/profiles/dependants.ts';
import { test } from '../support/sandbox.js';

test('each way to depend on a label is found, in every place, and a label does not depend on itself', async ({
  empty: box,
}) => {
  const profiles = {
    role: 'source_profile = dev',
    prefixed: 'source_profile = keychain/dev',
    child: 'include_profile = dev',
    older: 'parent_profile = dev',
    cli: 'credential_process = aws configure export-credentials --profile=dev',
    piped: `mfa_process = sh -c 'AWS_PROFILE=dev otp | cat'`,
    launched: 'web_identity_token_process = awsenv dev -- token',
    default: 'awsenv_use = 1\ncredential_process = /bin/awsenv export dev -F process --yes --context /record',
    dev: 'credential_process = /bin/awsenv export keychain/dev -F process --no-session --yes',
    unrelated: 'credential_process = dev --profile development',
  };
  box.write(
    '.aws/config',
    Object.entries(profiles)
      .map(([name, lines]) => `[profile ${name}]\n${lines}\n`)
      .join(''),
  );
  box.write('.aws/credentials.d/work', '[elsewhere]\nrole_arn = arn:aws:iam::1:role/r\nsource_profile = dev\n');
  const dependantsOf = await findDependants(new Catalogue(box.context));
  expect(dependantsOf('dev', 'keychain/dev').map(({ name, via }) => `${name} ${via}`)).toEqual([
    'role source_profile',
    'child include_profile',
    'older parent_profile',
    'cli credential_process',
    'piped mfa_process',
    'launched web_identity_token_process',
    'default awsenv use',
    'elsewhere source_profile',
    'prefixed source_profile',
  ]);
  expect([dependantsOf('process'), dependantsOf('default')]).toEqual([[], []]);
});
