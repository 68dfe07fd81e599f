// Clients and files that would put another identity before the launch's.

import { createServer } from 'node:http';
import { expect } from 'vitest';
import { BOTO3, CLIENTS, PYTHON } from '../support/clients.js';
import { DATA_PYTHON, DATA_PROGRAMS, DELTALAKE, POLARS, POLARS_PYTHON, PYARROW } from '../support/data-clients.js';
import { NAMESPACE_PROGRAMS } from '../support/loopback-only.js';
import { CAN_EXEC, DEV, keyLines, OTHER, PROD, succeeded, test, testWith } from '../support/sandbox.js';
import { accountsReachedBy } from '../support/sdk-clients.js';

const PROXY = 'http://127.0.0.1:9';

const signersOf = (box, line, env) => accountsReachedBy(box, ['awsenv', ...line], env);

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
    expect(await run('--refresh')).toEqual([[DEV], true]);
    expect(await run('--only')).toEqual([[], false]);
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

test.for([
  ['--refresh', 'AWS_ACCESS_KEY_ID=AKIAMINE\nAWS_SECRET_ACCESS_KEY=mine', 'AWS_ACCESS_KEY_ID AWS_SECRET_ACCESS_KEY'],
  [
    '--refresh',
    '\ufeff  export AWS_ACCESS_KEY = "mine"\r\nAWS_DEFAULT_PROFILE: mine',
    'AWS_ACCESS_KEY AWS_DEFAULT_PROFILE',
  ],
  ['--refresh', 'AWS_PROFILE=mine\nAWS_ACCOUNT_ID=1\nAWS_ROLE_ARN=mine\nAWS_REGION=us-east-1', undefined],
  [
    '--refresh',
    '# AWS_ACCESS_KEY_ID=mine\nAWS_SECRET_ACCESS_KEY=\nAWS_SESSION_TOKEN=""\nAWS_SECRET_KEY= # none',
    undefined,
  ],
  ['--no-cache', 'AWS_ACCESS_KEY_ID=mine\nAWS_PROFILE=mine', 'AWS_PROFILE'],
  ['--only', 'AWS_ACCESS_KEY_ID=mine\nAWS_PROFILE=mine', undefined],
  ['--only', 'AWS_BEARER_TOKEN_BEDROCK=mine', 'AWS_BEARER_TOKEN_BEDROCK'],
])('under %s, a .env with %j is warned of for %s, once a day', async ([option, text, names], { box }) => {
  box.write('.env', text);
  const { stderr } = await box.awsenv(['prod', option, 'true']);
  expect(/\.env sets (.*?), so/.exec(stderr)?.[1]).toBe(names);
  expect(stderr).not.toContain('mine');
  expect((await box.awsenv(['prod', option, 'true'])).stderr).toBe('');
});

test('switch and each warn of a .env too, and one that is a pipe or a folder is not read', async ({ box }) => {
  for (const [index, line] of [
    'eval "$(awsenv init bash)"; awsenv switch prod --refresh',
    'awsenv each prod dev --refresh -- true',
  ].entries()) {
    box.write(`project${index}/.env`, 'AWS_ACCESS_KEY_ID=mine\n');
    expect((await box.sh(`cd project${index}; ${line}`)).stderr.match(/\.env sets/g)).toHaveLength(1);
  }
  const line = 'mkfifo .env && awsenv prod --refresh true && rm .env && mkdir .env && awsenv prod --refresh true';
  expect(await box.sh(line)).toMatchObject({ status: 0, stderr: '' });
});

testWith(...DATA_PROGRAMS)('the token of the port does not go to a proxy', async ({ box, aws }) => {
  const seen = [];
  const proxy = createServer(
    ({ headers }, response) => seen.push(headers.authorization) && response.writeHead(502).end(),
  );
  const env = { HTTP_PROXY: `http://127.0.0.1:${await box.listen(proxy)}` };
  await box.ok('prod true');
  const { stderr } = await box.awsenv(['prod', '--refresh', DATA_PYTHON, '-c', DELTALAKE, aws.url, 'table'], { env });
  expect([seen, aws.callsTo('S3')[0]?.key.account], stderr).toEqual([[], PROD]);
});

test.for([
  [{}, undefined, undefined],
  [{ http_proxy: PROXY }, '127.0.0.1', '127.0.0.1'],
  [{ ALL_PROXY: PROXY, no_proxy: '.corp' }, '.corp,127.0.0.1', '.corp,127.0.0.1'],
  [{ HTTP_PROXY: PROXY, NO_PROXY: '*', no_proxy: 'a, 127.0.0.1' }, '*', 'a, 127.0.0.1'],
])('with %j, --refresh gives the lists %s and %s, and an inner launch the user’s', async ([own, ...lists], { box }) => {
  await box.ok('prod true');
  const listsIn = async (...words) => {
    const { NO_PROXY, no_proxy } = await box.environmentOf(['prod', '--refresh', ...words], { env: own });
    return [NO_PROXY, no_proxy];
  };
  expect(await listsIn()).toEqual(lists);
  expect(await listsIn('awsenv', 'prod')).toEqual([own.NO_PROXY, own.no_proxy]);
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
