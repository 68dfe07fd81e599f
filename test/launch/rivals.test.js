// Clients and files that would put another identity before the launch's.

import { expect } from 'vitest';
import { BOTO3, CLIENTS, PYTHON } from '../support/clients.js';
import { DATA_PYTHON, DATA_PROGRAMS, DELTALAKE, POLARS, POLARS_PYTHON, PYARROW } from '../support/data-clients.js';
import { loopbackOnly, NAMESPACE_PROGRAMS } from '../support/loopback-only.js';
import { CAN_EXEC, DEV, keyLines, OTHER, PROD, succeeded, test, testWith } from '../support/sandbox.js';

/** Runs a line with only loopback, and gives the accounts that have signed calls to S3. */
async function signersOf(box, line, env) {
  box.offline ??= await loopbackOnly(box);
  box.aws.calls = [];
  const { stderr } = await box.exec([...box.offline, 'awsenv', ...line], { env });
  return { accounts: [...new Set(box.aws.callsTo('S3').flatMap(({ key }) => key?.account ?? []))], stderr };
}

testWith(...DATA_PROGRAMS)(
  'object_store gets the launch, and never asks for the instance’s role',
  async ({ box, aws }) => {
    const env = { AWS_METADATA_ENDPOINT: aws.url };
    const client = ['--', DATA_PYTHON, '-c', DELTALAKE, aws.url, 'table'];
    const portless = [['--only'], ...(CAN_EXEC ? [['--refresh', '--exec']] : [])];
    for (const options of [[], ['--refresh'], ...portless]) {
      const { accounts } = await signersOf(box, ['prod', ...options, ...client], env);
      expect([accounts, aws.callsTo('Unknown')], options.join()).toEqual([
        portless.includes(options) ? [] : [PROD],
        [],
      ]);
    }
  },
);

testWith(...DATA_PROGRAMS)(
  'the C++ SDK gets a named role or fails, and not the launch’s port',
  async ({ box, aws }) => {
    const arn = box.addRole('admin', 'dev');
    const client = [DATA_PYTHON, '-c', PYARROW, aws.url, 'file'];
    const as = async (...words) => (await signersOf(box, ['prod', '--refresh', 'env', ...words, ...client])).accounts;
    expect(await as('AWS_PROFILE=admin')).toEqual([OTHER]);
    expect(await as('AWS_CONFIG_FILE=/absent')).toEqual([PROD]);
    box.append('.aws/credentials', `[fixed]\nrole_arn = ${arn}\nsource_profile = dev\n`);
    expect([await as('AWS_PROFILE=fixed'), await as()]).toEqual([[], [PROD]]);
  },
);

testWith(POLARS_PYTHON, ...NAMESPACE_PROGRAMS)(
  'polars gets a warning just where it takes other keys',
  async ({ box, aws }) => {
    const run = async (...options) => {
      const { accounts, stderr } = await signersOf(box, ['prod', ...options, POLARS_PYTHON, '-c', POLARS, aws.url]);
      return [accounts, stderr.includes('install boto3')];
    };
    expect(await run()).toEqual([[PROD], false]);
    for (const option of ['--refresh', '--only']) expect(await run(option)).toEqual([[DEV], true]);
    box.write('.aws/credentials', '');
    expect(await run('--refresh')).toEqual([[PROD], false]);
  },
);

test('the warning looks in the project’s environment too, and ends with boto3', async ({ box }) => {
  box.write('.venv/lib/python3.13/site-packages/polars/__init__.py', '');
  expect((await box.awsenv('each prod --refresh -- true')).stderr).toContain('install boto3');
  box.write('.venv/lib/python3.13/site-packages/boto3/__init__.py', '');
  expect((await box.awsenv('prod --refresh true')).stderr).toBe('');
});

test.for([
  ['prod --refresh bash -lc true', { AWS_PROFILE: 'dev' }, true],
  ['prod --only sh -lc true', { AWS_DEFAULT_PROFILE: 'dev' }, true],
  ['prod bash --login -c true', { AWS_ACCESS_KEY_ID: 'mine' }, true],
  ['prod bash -c true', { AWS_PROFILE: 'dev', BASH_ENV: '/dev/null' }, true],
  ['prod awsenv prod --refresh bash -lc true', { AWS_PROFILE: 'dev' }, true],
  ['each prod -- zsh -c true', { AWS_PROFILE: 'dev' }, true],
  ['prod --refresh bash -lc true', {}, false],
  ['prod --refresh bash -lc true', { AWS_PROFILE: 'prod' }, false],
  ['prod --refresh sh -c true -l', { AWS_PROFILE: 'dev' }, false],
  ['prod --refresh true', { AWS_PROFILE: 'dev' }, false],
  ['prod --refresh awsenv dev --refresh bash -lc true', {}, false],
])('awsenv %s with %o warns of start-up files: %s', async ([words, env, isWarned], { box }) => {
  const warning = `set ${Object.keys(env)[0] ?? ''}`;
  expect((await box.awsenv(words, { env })).stderr.replace(/.*start-up files of \w+ /, '').startsWith(warning)).toBe(
    isWarned,
  );
});

testWith(BOTO3)('the Elastic Beanstalk CLI’s profile gives way to the launch', async ({ box, aws }) => {
  box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(OTHER))}`);
  box.append('.aws/credentials', `[other]\n${keyLines(aws.principals.addUser(OTHER))}`);
  const script = `import botocore.session as s
session = s.get_session({'profile': (None, 'AWS_EB_PROFILE', None, None)})
print(session.create_client('sts', 'us-east-1', endpoint_url='${aws.url}').get_caller_identity()['Account'])`;
  for (const launch of ['dev', 'dev --refresh', 'dev --only', 'prod --refresh awsenv dev']) {
    const printed = await box.ok([...launch.split(' '), PYTHON, '-c', script], { env: { AWS_EB_PROFILE: 'other' } });
    expect(printed, launch).toBe(`${DEV}\n`);
  }
  const switching =
    'eval "$(awsenv init bash)"; awsenv switch prod --refresh; awsenv switch --off; echo $AWS_EB_PROFILE';
  expect(succeeded(await box.sh(switching, { env: { AWS_EB_PROFILE: 'other' } }))).toBe('other\n');
});

testWith(BOTO3)('boto3 without AWS_PROFILE gets the launch, and not the legacy file', async ({ box, aws }) => {
  for (const options of [[], ...(CAN_EXEC ? [['--exec']] : [])]) {
    const client = ['env', '-u', 'AWS_PROFILE', ...CLIENTS[1].once(aws.url)];
    expect(await box.ok(['dev', '--refresh', ...options, ...client])).toBe(`${DEV}\n`);
  }
});

test('doctor names the variables that one tool puts first', async ({ box }) => {
  const names = ['AWS_STAGING_PROFILE', 'AWS_PROD_ACCESS_KEY_ID', 'RCLONE_S3_ACCESS_KEY_ID', 'EC2_ACCESS_KEY'];
  const env = Object.fromEntries([...names, 'RCLONE_S3_REGION'].map((name) => [name, 'value-of-mine']));
  for (const launch of [[], ['prod', '--refresh', 'awsenv']]) {
    const { status, stdout } = await box.awsenv([...launch, 'doctor'], { env });
    expect([status, stdout.match(/\w+(?= is set)/g).sort()]).toEqual([1, names.toSorted()]);
    expect(stdout).not.toContain('value-of-mine');
  }
});
