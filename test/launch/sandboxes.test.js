// Real clients in a read-only sandbox under --refresh, and in a container under --only, across an expiry.

import { dirname } from 'node:path';
import { describe, expect } from 'vitest';
import { BUBBLEWRAP, installDocker, READ_ONLY } from '../support/bubblewrap.js';
import { CLIENTS } from '../support/clients.js';
import { blocksOf } from '../support/manual.js';
import { keyOfNextCall, PROD, ssoLines, testWith, until } from '../support/sandbox.js';
import { expectApplyToOutlastKeys, PROVIDER_PROGRAMS, setUpTofu, TOFU, WAITING } from '../support/tofu.js';

/** Each gives the line that runs a command there. Terraform needs a folder that it can write. */
const PLACES = {
  'a read-only sandbox'(box, command, { work, env = {} } = {}) {
    const mounts = work ? ['--bind', work, work, '--chdir', work, '--setenv', 'TMPDIR', box.env.TMPDIR] : [];
    Object.assign(box.env, env);
    const temporary = work ? ['--tmpfs', box.env.TMPDIR] : [];
    return ['awsenv', 'dev', '--refresh', '--', ...READ_ONLY, '--unshare-pid', ...mounts, ...temporary, ...command];
  },
  'the container of the recipe'(box, command, options) {
    installDocker(box, command, options);
    return ['sh', '-c', blocksOf('A container that renews')[0]];
  },
};

describe.each(Object.entries(PLACES))('%s', (_, lineFor) => {
  function signInAsDev(box) {
    box.write('.aws/credentials', '');
    box.append('.aws/config', ssoLines(PROD));
  }

  for (const { name, needs, loop } of CLIENTS) {
    testWith(BUBBLEWRAP, ...needs)(`${name} keeps the label’s account across an expiry`, async ({ box, aws }) => {
      aws.lifetime = 8;
      signInAsDev(box);
      const child = box.start(lineFor(box, loop(aws.url)), { input: null });
      const first = await keyOfNextCall(child, aws);
      await until(() => first.expiresAt < Date.now());
      const second = await keyOfNextCall(child, aws);
      expect([first.account, second.account, second === first]).toEqual([PROD, PROD, false]);
    });
  }

  testWith(BUBBLEWRAP, ...PROVIDER_PROGRAMS)('an apply of OpenTofu outlasts its credentials', async ({ box, aws }) => {
    aws.lifetime = 10;
    signInAsDev(box);
    const offline = await setUpTofu(box);
    const work = dirname(box.write('work/main.tf', WAITING));
    const env = { TF_CLI_CONFIG_FILE: box.write('work/tofurc', box.read('tofurc')), TF_CLI_ARGS: '-no-color' };
    const apply = box.start([...offline, ...lineFor(box, [TOFU, 'apply', '-auto-approve'], { work, env })]);
    await expectApplyToOutlastKeys(box, apply, PROD, 'work');
  });
});
