import { expect } from 'vitest';
import { DEV, PROD, succeeded, testWith, until } from '../support/sandbox.js';
import { CTRL_C } from '../support/terminal.js';
import { expectApplyToOutlastKeys, PROVIDER_PROGRAMS, REQUIRED_PROVIDER, setUpTofu, WAITING } from '../support/tofu.js';

const test = testWith(...PROVIDER_PROGRAMS);

test('a plan runs in the label’s account', async ({ box }) => {
  const offline = await setUpTofu(box);
  const output = 'output "account" { value = data.aws_caller_identity.me.account_id }';
  box.write('main.tf', `${REQUIRED_PROVIDER}data "aws_caller_identity" "me" {}\n${output}\n`);
  const plan = await box.exec([...offline, 'awsenv', 'dev', '--', 'terraform', 'plan'], {
    env: { AWS_PROFILE: 'prod' },
  });
  expect(succeeded(plan)).toContain(`account = "${DEV}"`);
});

test('an apply under --refresh outlasts its credentials', async ({ box, aws }) => {
  aws.lifetime = 10;
  const offline = await setUpTofu(box);
  // For an Identity Center label the provider would ask the real portal itself.
  box.append(
    '.aws/config',
    `[profile admin]\nrole_arn = ${aws.principals.addRole(PROD, 'admin')}\nsource_profile = dev\nregion = us-west-2\n`,
  );
  box.write('main.tf', WAITING);
  const apply = box.start([...offline, 'awsenv', 'admin', '--refresh', '--', 'terraform', 'apply', '-auto-approve']);
  await expectApplyToOutlastKeys(box, apply, PROD);
});

test('one Ctrl-C is one interrupt, and the state is saved', async ({ box }) => {
  const offline = await setUpTofu(box);
  box.write('main.tf', WAITING);
  const terminal = box.terminal([...offline, 'awsenv', 'dev', '--', 'terraform', 'apply', '-auto-approve']);
  await until(() => box.exists('waiting'), 100_000);
  terminal.press(CTRL_C);
  expect(await terminal.status()).toBe(1);
  expect(terminal.text.match(/Interrupt received|Two interrupts/g)).toEqual(['Interrupt received']);
  expect(JSON.parse(box.read('terraform.tfstate')).resources.map(({ name }) => name)).toContain('first');
  expect([box.exists('.terraform.tfstate.lock.info'), box.liveFiles()]).toEqual([false, []]);
});
