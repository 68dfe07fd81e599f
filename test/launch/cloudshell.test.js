// `credential_source = EcsContainer` where a label has hidden the container's variables, as in CloudShell.

import { expect } from 'vitest';
import { addContainerRole, CONTAINER_TOKEN as TOKEN } from '../support/container.js';
import { OTHER, parseVariables, succeeded, test, testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS, startKeyring } from '../support/vaults.js';

const IN_SHELL = 'eval "$(awsenv init bash)"';

async function inCloudShell(box) {
  const { key, env } = await addContainerRole(box);
  Object.assign(box.env, env);
  return key;
}

async function expectEveryWayIn(box) {
  const source = await inCloudShell(box);
  for (const line of [
    'awsenv task awsenv task --no-cache env -0',
    'awsenv prod awsenv dev awsenv task --no-cache env -0',
    'awsenv prod --refresh awsenv task --no-cache env -0',
    'awsenv each prod -- true; eval "$(awsenv export prod)"; awsenv task --no-cache env -0',
    `${IN_SHELL}; awsenv switch prod; awsenv switch task --no-cache; awsenv renew; env -0`,
    `awsenv prod bash -c '${IN_SHELL}; awsenv switch task --no-cache; env -0'`,
  ]) {
    const variables = parseVariables(succeeded(await box.sh(line)));
    expect(box.keyIn(variables), line).toMatchObject({ account: OTHER, source });
    expect(Object.keys(variables).filter((name) => name.startsWith('AWS_CONTAINER_'))).toEqual([]);
    expect(Buffer.from(variables.AWSENV_UNDO, 'base64url').toString()).not.toContain(TOKEN);
  }
}

test('a label inside another finds the container’s role', ({ box }) => expectEveryWayIn(box));

testWith(...KEYRING_PROGRAMS)('under encryption too, and no file has the token in clear', async ({ box }) => {
  await startKeyring(box);
  box.env.AWSENV_ENCRYPT = '1';
  await box.ok('login');
  await expectEveryWayIn(box);
  expect(box.filesHolding(TOKEN)).toEqual([]);
});

test('switch --off gives the container’s variables back', async ({ box }) => {
  await inCloudShell(box);
  const line = `${IN_SHELL}; awsenv switch --off; printenv AWS_CONTAINER_AUTHORIZATION_TOKEN`;
  expect(await box.ok(['task', 'bash', '-c', line])).toBe(`${TOKEN}\n`);
});

test('where no profile needs it, the token is not written down', async ({ box }) => {
  await inCloudShell(box);
  box.edit('.aws/config', 'credential_source = EcsContainer', 'source_profile = dev');
  await box.ok('task true');
  expect(box.filesHolding(TOKEN)).toEqual([]);
});
