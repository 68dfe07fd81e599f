import { createHash, generateKeyPairSync } from 'node:crypto';
import { statSync } from 'node:fs';
import { createServer } from 'node:http';
import { describe, expect } from 'vitest';
import { BUBBLEWRAP, READ_ONLY } from '../support/bubblewrap.js';
import { DEV, keyLines, OTHER, processJson, PROD, ssoLines, test, testWith } from '../support/sandbox.js';

describe('long-term keys', () => {
  test('are exchanged for a session, with one notice, and never cached', async ({ box, aws }) => {
    expect((await box.awsenv('dev true')).stderr).toMatch(/^awsenv: .*cannot call IAM.*\n$/);
    expect((await box.awsenv('dev true')).stderr).toBe('');
    expect(await box.keyOf('dev')).toMatchObject({ kind: 'session', account: DEV });
    expect(aws.calls).toMatchObject([{ action: 'GetSessionToken', region: 'eu-west-1' }]);
    expect(box.filesHolding(box.devKey.secret)).toEqual([box.path('.aws/credentials')]);
  });

  test('pass as they are with --no-session or awsenv_session = false', async ({ box, aws }) => {
    expect(await box.keyOf(['dev', '--no-session'])).toBe(box.devKey);
    box.append('.aws/config', 'awsenv_session = false\n');
    expect(await box.keyOf('dev')).toBe(box.devKey);
    expect(aws.calls).toEqual([]);
  });

  test('of other providers, or with a token, pass as they are', async ({ box, aws }) => {
    const temporary = aws.principals.issueForRole(OTHER, 'Pasted', 'me', 3600);
    box.append('.aws/credentials', `[r2]\n${keyLines({ id: 'r2id', secret: 'r2secret' })}`);
    box.append('.aws/credentials', `[pasted]\n${keyLines(temporary)}aws_session_token = ${temporary.token}\n`);
    expect(await box.environmentOf('r2')).toMatchObject({ AWS_ACCESS_KEY_ID: 'r2id' });
    expect(await box.keyOf('pasted')).toBe(temporary);
    expect(aws.calls).toEqual([]);
  });

  test('that AWS refuses name the file, the line and the way out', async ({ box }) => {
    box.write('.aws/credentials', `[dev]\n${keyLines({ ...box.devKey, secret: 'wrong' })}`);
    expect(await box.refusal('dev')).toMatch(/SignatureDoesNotMatch[^]*credentials:2.*--no-session/);
  });
});

describe('roles', () => {
  test('a chain passes each hop’s own settings', async ({ box, aws }) => {
    box.addRole('hop', 'dev', 'external_id = x-123\nduration_seconds = 7200\n', { externalId: 'x-123', trusts: DEV });
    box.addRole('end', 'hop', 'role_session_name = me\nregion = ap-south-1\n', { trusts: OTHER });
    expect((await box.keyOf('end')).arn).toBe(`arn:aws:sts::${OTHER}:assumed-role/end/me`);
    expect(aws.calls.map(({ params, region }) => [params.ExternalId, params.DurationSeconds, region])).toEqual([
      ['x-123', '7200', 'ap-south-1'],
      [undefined, undefined, 'ap-south-1'],
    ]);
  });

  test('a role reached from a role is capped at an hour, with a notice', async ({ box, aws }) => {
    const role = aws.principals.issueForRole(OTHER, 'Helper', 'me', 3600);
    box.append(
      '.aws/config',
      `[profile helper]\ncredential_process = cat ${box.write('out.json', processJson(role))}\n`,
    );
    for (const source of ['prod', 'helper']) {
      box.addRole(`from-${source}`, source, 'duration_seconds = 7200\n');
      expect(await box.awsenv(`from-${source} true`)).toMatchObject({
        status: 0,
        stderr: expect.stringContaining('lasts one hour'),
      });
      expect(aws.calls.at(-1).params.DurationSeconds).toBe('3600');
    }
  });

  test('a cycle is named, and so is a missing source', async ({ box, aws }) => {
    box.addRole('a', 'b');
    box.addRole('b', 'a');
    box.addRole('c', 'dve');
    expect(await box.refusal('a')).toContain('cycle: a -> b -> a');
    expect(await box.refusal('c')).toMatch(/config:\d+: source_profile .*did you mean dev/);
    expect(aws.calls).toEqual([]);
  });

  test('a chain may have 16 links, and not 17', async ({ box }) => {
    for (let link = 1; link <= 17; link++) box.addRole(`link${link}`, link === 1 ? 'dev' : `link${link - 1}`);
    expect(await box.accountOf('link16')).toBe(OTHER);
    expect(await box.refusal('link17')).toContain('limit of 16 links');
  });

  test('web identity', async ({ box, aws }) => {
    const role = aws.principals.addRole(OTHER, 'web', { webToken: 'signed.web.token' });
    box.append('.aws/config', `[profile web]\nrole_arn = ${role}\nweb_identity_token_file = ~/token\n`);
    expect(await box.refusal('web')).toContain('missing or empty');
    box.write('token', 'signed.web.token\n');
    expect(await box.accountOf('web')).toBe(OTHER);
  });

  test('credential_source takes the environment, a container or an instance', async ({ box, aws }) => {
    const { id, secret, token, expiresAt } = aws.principals.issueForRole(DEV, 'Machine', 'me', 3600);
    const reply = {
      AccessKeyId: id,
      SecretAccessKey: secret,
      Token: token,
      Expiration: new Date(expiresAt).toISOString(),
    };
    const metadata = createServer(({ url }, response) =>
      response.end(/\/(Machine|container)$/.test(url) ? JSON.stringify(reply) : 'Machine'),
    );
    const mock = `http://127.0.0.1:${await box.listen(metadata)}`;
    const role = aws.principals.addRole(OTHER, 'ambient', { trusts: DEV });

    for (const [source, env] of Object.entries({
      Environment: { AWS_ACCESS_KEY_ID: box.devKey.id, AWS_SECRET_ACCESS_KEY: box.devKey.secret },
      EcsContainer: { AWS_CONTAINER_CREDENTIALS_FULL_URI: `${mock}/container` },
      Ec2InstanceMetadata: { AWS_EC2_METADATA_SERVICE_ENDPOINT: mock, AWS_EC2_METADATA_DISABLED: 'false' },
    })) {
      box.append('.aws/config', `[profile ${source}]\nrole_arn = ${role}\ncredential_source = ${source}\n`);
      expect(await box.refusal(source)).not.toContain('\\u000a');
      expect(await box.accountOf(source, { env })).toBe(OTHER);
    }
  });

  test('an unreadable reply from a container is not quoted', async ({ box, aws }) => {
    const port = await box.listen(createServer((_, response) => response.end('secret\nmore')));
    const role = aws.principals.addRole(OTHER, 'ambient');
    box.append('.aws/config', `[profile task]\nrole_arn = ${role}\ncredential_source = EcsContainer\n`);
    const env = { AWS_CONTAINER_CREDENTIALS_FULL_URI: `http://127.0.0.1:${port}` };
    expect(await box.refusal('task', { env })).toContain('EcsContainer: its reply is unreadable\n');
  });
});

test('Identity Center settings beat stale keys beside them, as in the AWS CLI', async ({ box }) => {
  box.append('.aws/config', ssoLines(PROD));
  expect(await box.accountOf('dev')).toBe(PROD);
});

describe('credential_process', () => {
  const useHelper = (box, script) => {
    box.program('my helper', `#!/bin/sh\necho ran >> runs\n${script}\n`);
    box.append('.aws/config', `[profile vault]\ncredential_process = "my helper" 'a #b' ;c\n`);
  };

  test('runs with no shell and without the command’s stdin, and once while its session lasts', async ({ box }) => {
    useHelper(box, `cat > stdin; printf '[%s]' "$@" > words; echo '${processJson(box.devKey)}'`);
    expect(await box.ok('vault cat', { input: 'data' })).toBe('data');
    expect(await box.keyOf('vault')).toMatchObject({ kind: 'session', account: DEV });
    expect(['runs', 'words', 'stdin'].map((name) => box.read(name))).toEqual(['ran\n', '[a #b][;c]', '']);
  });

  test.for([
    ['exit 3', 'exited with status 3'],
    ['echo "Password: top-secret"', 'did not print one JSON object'],
    [`echo '{"Version": "1"}'`, 'the number 1'],
    [`echo '{"Version": 1, "SecretAccessKey": "top-secret"}'`, 'gave no AccessKeyId'],
    [
      `echo '${processJson({ id: 'a', secret: 'top-secret' }, { Expiration: '2099-01-01T00:00:00' })}'`,
      'time with a zone',
    ],
    [
      `echo '${processJson({ id: 'a', secret: 'top-secret' }, { Expiration: '2001-01-01T00:00:00Z' })}'`,
      'expired at 2001',
    ],
    ['yes top-secret', 'limit of 1 MiB'],
  ])('that does %s is refused', async ([script, message], { box }) => {
    useHelper(box, script);
    const stderr = await box.refusal('vault');
    expect(stderr).toContain(message);
    expect(stderr).not.toContain('top-secret');
  });

  test('that calls awsenv for itself is a named cycle', async ({ box }) => {
    box.append('.aws/config', '[profile a]\ncredential_process = awsenv export b -F process\n');
    box.append('.aws/config', '[profile b]\ncredential_process = awsenv export a -F process\n');
    box.append('.aws/config', '[profile self]\ncredential_process = awsenv export self -F process\n');
    expect(await box.refusal('a')).toContain('cycle: a -> b -> a');
    expect(await box.refusal('self')).toContain('cycle: self -> self');
  });
});

describe('aws login', () => {
  const SESSION_ARN = `arn:aws:iam::${OTHER}:user/me`;
  const FILE = `.aws/login/cache/${createHash('sha256').update(SESSION_ARN).digest('hex')}.json`;

  function logIn(box, seconds) {
    const key = box.aws.principals.issueForRole(OTHER, 'Console', 'me', seconds);
    const expiresAt = new Date(key.expiresAt).toISOString();
    const accessToken = {
      accessKeyId: key.id,
      secretAccessKey: key.secret,
      sessionToken: key.token,
      accountId: OTHER,
      expiresAt,
    };
    const dpopKey = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({
      type: 'sec1',
      format: 'pem',
    });
    box.aws.signIn.refreshTokens.set('first', OTHER);
    box.write(
      FILE,
      JSON.stringify({ accessToken, tokenType: 'aws_sigv4', clientId: 'client', refreshToken: 'first', dpopKey }),
    );
    return key;
  }

  test('gives what the AWS CLI left, and says how to sign in when there is nothing', async ({ box }) => {
    box.append('.aws/config', `[profile me]\nlogin_session = ${SESSION_ARN}\n`);
    expect(await box.refusal('me')).toContain('aws login --profile me');
    const key = logIn(box, 900);
    expect(await box.keyOf('me')).toBe(key);
  });

  test('inside --refresh, the hints lead the AWS CLI to the user’s own profile', async ({ box }) => {
    box.append('.aws/config', `[profile me]\nlogin_session = ${SESSION_ARN}\n`);
    box.program('aws', '#!/bin/sh\ngrep -c login_session "$AWS_CONFIG_FILE"\n');
    for (const words of ['me true', 'login me', 'logout me']) {
      const typeHint = `eval "$(awsenv ${words} 2>&1 | sed -n 's/^ *Run \\(.*aws log\\)/\\1/p')"`;
      expect(await box.ok(['prod', '--refresh', 'sh', '-c', typeHint]), words).toBe('1\n');
    }
  });

  test('a launch gets nearly the whole life, refreshed in the region of the sign-in', async ({ box, aws }) => {
    box.append('.aws/config', `[profile me]\nlogin_session = ${SESSION_ARN}\nregion = us-east-2\n`);
    const old = logIn(box, 600);
    // With no endpoint set, the call ends at the stand-in as the proxy, and the notice names its host.
    const blocked = await box.awsenv('me --region eu-west-1 --no-cache true', { env: { AWS_ENDPOINT_URL: undefined } });
    expect(blocked).toMatchObject({ status: 0, stderr: expect.stringContaining('us-east-2.signin') });
    expect((await box.keyOf('me')).expiresAt).toBeGreaterThan(old.expiresAt + 240_000);
    expect((await box.awsenv('login me')).stderr).toContain('aws login --profile me');
    expect(aws.callsTo('CreateOAuth2Token')).toHaveLength(1);
  });

  testWith(BUBBLEWRAP)(
    'where nothing can be written, it serves to its last minute and is never spent',
    async ({ box, aws }) => {
      box.append('.aws/config', `[profile me]\nlogin_session = ${SESSION_ARN}\nregion = us-east-1\n`);
      const launch = () => box.exec([...READ_ONLY, 'awsenv', 'me', 'printenv', 'AWS_ACCESS_KEY_ID']);
      for (const seconds of [900, 200]) {
        const { id } = logIn(box, seconds);
        expect(await launch()).toMatchObject({ status: 0, stdout: `${id}\n` });
      }
      logIn(box, -10);
      expect(await launch()).toMatchObject({ status: 125, stderr: expect.stringContaining('that would use it up') });
      expect(aws.callsTo('CreateOAuth2Token')).toEqual([]);
    },
  );

  test('refreshes, and stores the new refresh token privately', async ({ box, aws }) => {
    box.append('.aws/config', `[profile me]\nlogin_session = ${SESSION_ARN}\nregion = us-east-1\n`);
    const old = logIn(box, -10);
    const key = await box.keyOf('me');
    expect([key.account, key === old]).toEqual([OTHER, false]);
    expect([...aws.signIn.refreshTokens.keys()]).toEqual([JSON.parse(box.read(FILE)).refreshToken]);
    expect(statSync(box.path(FILE)).mode & 0o777).toBe(0o600);
  });
});
