import { readdirSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { AWS_CLI, CLIENTS, loopbackRules } from '../support/clients.js';
import { DEV, keyLines, OTHER, PROD, succeeded, test, testWith, until } from '../support/sandbox.js';

const S3 = 's3 =\n  max_queue_size = 7\n';

test('AWS_CONFIG_FILE stays as it is where variables are enough, and the user’s own still win', async ({ box }) => {
  box.append('.aws/config', `max_attempts = 9\nretry_mode = adaptive\nawsenv_color = red\n[default]\n${S3}`);
  const env = await box.environmentOf('dev', { env: { AWS_RETRY_MODE: 'legacy' } });
  expect([env.AWS_CONFIG_FILE, env.AWS_MAX_ATTEMPTS, env.AWS_RETRY_MODE]).toEqual([undefined, '9', 'legacy']);
});

test('an endpoint of [default] reaches no other label, from a block or the credentials file either', async ({
  box,
}) => {
  await box.ok('prod true');
  box.append('.aws/config', `[default]\n${S3}  endpoint_url = http://127.0.0.1:1\n`);
  expect(await box.ok(['prod', 'sh', '-c', 'cat "$AWS_CONFIG_FILE"'])).toContain(`[default]\n${S3}`);
  expect(await box.ok(['prod', 'sh', '-c', 'cat "$AWS_CONFIG_FILE"'])).not.toContain('127.0.0.1:1');

  box.append('.aws/credentials', '[default]\nendpoint_url = http://127.0.0.1:1\n');
  const env = await box.environmentOf(['dev', '--no-session'], { env: { AWS_ENDPOINT_URL: undefined } });
  expect(env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS).toBe('true');
});

test('services that names no section runs nothing', async ({ box }) => {
  box.append('.aws/config', 'services = gone\n');
  expect(await box.refusal('dev')).toMatch(/config:\d+: services names no/);
});

test('a region is never taken from another partition', async ({ box, aws }) => {
  box.addRole('gov', 'dev', '', { partition: 'aws-us-gov' });
  const env = { AWS_REGION: 'us-east-1' };
  const expected = { AWS_REGION: 'us-gov-west-1', AWS_DEFAULT_REGION: 'us-gov-west-1' };
  expect(await box.environmentOf('gov', { env })).toMatchObject(expected);
  expect(aws.calls).toMatchObject([{ region: 'us-gov-west-1' }]);
  box.append('.aws/config', '[default]\nregion = eu-west-2\n');
  for (const words of [['gov'], ['gov', '--refresh']]) expect(await box.environmentOf(words)).toMatchObject(expected);
  expect(await box.ok('export gov')).toContain('AWS_REGION=us-gov-west-1');
  expect(await box.ok('console gov --print', { env })).toContain('us-gov-west-1');
  await box.ok('use gov');
  expect(box.read('.aws/config')).toMatch(/awsenv_use[^[]*region = us-gov-west-1/);
  expect((await box.environmentOf('gov', { env: { AWS_REGION: 'us-gov-east-1' } })).AWS_REGION).toBe('us-gov-east-1');
});

test('export names what an unquoted eval would leave, and what no variable can say', async ({ box }) => {
  expect((await box.awsenv('export prod')).stderr).toBe('');
  expect((await box.awsenv('export prod', { env: { AWS_PROFILE: 'dev' } })).stderr).toMatch(
    /eval "\$\(awsenv export prod\)".*AWS_PROFILE/,
  );
  box.append('.aws/config', S3);
  expect((await box.awsenv('export dev -F dotenv')).stderr).toContain('no variable can say s3');
});

describe('the private config', () => {
  const test = testWith(AWS_CLI);

  test.for([[[]], [['--refresh']]])(
    'with %j, an edit is reported and reaches no other launch',
    async ([mode], { box }) => {
      box.append('.aws/config', S3);
      const config = box.read('.aws/config');
      const show = ['dev', ...mode, 'sh', '-c'];
      const editing = box.start(['awsenv', ...show, `${AWS_CLI} configure set mine edited; echo done; cat`], {
        input: null,
      });
      await until(() => editing.output.stdout);
      expect(await box.ok([...show, 'cat "$AWS_CONFIG_FILE"'])).not.toContain('edited');
      editing.stdin.end();
      const [, kept] = /the edited copy is (.*)/.exec((await editing.done).stderr);
      expect([box.read(kept).includes('mine = edited'), box.read('.aws/config')]).toEqual([true, config]);
      expect(await box.ok([...show, 'cat "$AWS_CONFIG_FILE"'])).not.toContain('edited');
    },
  );

  test('keys that aws configure saves under --refresh capture no other launch', async ({ box, aws }) => {
    const running = box.start(
      ['awsenv', 'prod', '--refresh', 'sh', '-c', 'echo on; read _; "$@"', 'sh', ...CLIENTS[2].once(aws.url)],
      { input: null, env: loopbackRules(box) },
    );
    await until(() => running.output.stdout);
    const { id, secret } = aws.principals.addUser(OTHER);
    const configure = () => box.awsenv(`dev --refresh ${AWS_CLI} configure`, { input: `${id}\n${secret}\n\n\n` });
    expect((await configure()).stderr).toMatch(/saved \[awsenv-refresh-2\] in .*credentials/);
    running.stdin.end('\n');
    expect(succeeded(await running.done)).toBe(`on\n${PROD}\n`);
    expect((await configure()).stderr).toContain('saved [awsenv-refresh]');
    expect(await box.ok(['dev', '--refresh', ...CLIENTS[2].once(aws.url)])).toBe(`${DEV}\n`);
  });

  test('it holds no key, yet a profile with keys in the config still works, and launches do not pile copies up', async ({
    box,
    aws,
  }) => {
    const key = aws.principals.addUser(OTHER);
    box.append(
      '.aws/config',
      `${S3}[profile inline]\n${keyLines(key)}mfa_process = otp SEED\n[slipped]\n${keyLines(key)}`,
    );
    expect(await box.ok(['dev', ...CLIENTS[2].once(aws.url), '--profile', 'inline'])).toBe(`${OTHER}\n`);
    for (let round = 0; round < 3; round++) await box.ok('dev true');
    expect([key.secret, 'SEED'].flatMap((secret) => box.filesHolding(secret))).toEqual(
      Array(2).fill(box.path('.aws/config')),
    );
    const kept = readdirSync(box.path('.local/state/awsenv/launches'));
    expect(kept.map((name) => name.split('-')[0])).toEqual(['config', 'site']);
  });
});

test('an alias takes the region of its source, where nothing else gives one', async ({ box }) => {
  box.append('.aws/config', '[profile p]\nsource_profile = prod\n[profile q]\nsource_profile = p\n');
  const regions = async (words, env) => {
    const { AWS_REGION, AWS_DEFAULT_REGION } = await box.environmentOf(words, { env });
    return [AWS_REGION, AWS_DEFAULT_REGION];
  };
  for (const words of ['p', 'q', ['q', '--refresh'], ['q', '--only']]) {
    expect(await regions(words)).toEqual(['us-west-2', 'us-west-2']);
  }
  for (const words of [
    'export q',
    'export q -F ini',
    'list q',
    'doctor q',
    'console q --print',
    'dev -- awsenv q env',
  ]) {
    expect(await box.ok(words), words).toContain('us-west-2');
  }
  const copy = await box.ok(['dev', '--refresh', 'sh', '-c', 'cat "$AWS_CONFIG_FILE"']);
  expect(copy).toContain('[profile q]\nregion = us-west-2\n');
  await box.ok('use q', { env: { AWS_REGION: 'sa-east-1' } });
  expect(box.read('.aws/config')).toMatch(/\[default][^[]*region = us-west-2/);
  await box.ok('use --undo');

  expect(await regions('q', { AWS_DEFAULT_REGION: 'sa-east-1' })).toEqual(['sa-east-1', 'sa-east-1']);
  box.addRole('role', 'prod');
  expect(await regions('role')).toEqual([undefined, undefined]);
  box.append('.aws/config', '[default]\nregion = eu-north-1\n');
  expect(await regions('q')).toEqual([undefined, undefined]);
});
