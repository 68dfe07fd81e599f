// Runs the recipes as the manual prints them.

import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect } from 'vitest';
import { BUBBLEWRAP } from '../support/bubblewrap.js';
import { AWS_CLI, CLIENTS, PYTHON } from '../support/clients.js';
import { blocksOf, sectionOf } from '../support/manual.js';
import { DEV, isInstalled, keyLines, OTHER, PROD, PROJECT, succeeded, test, testWith } from '../support/sandbox.js';
import { GPG_USER, KEYRING_PROGRAMS, setUpGpg, startKeyring, withKey } from '../support/vaults.js';

/** A program that prints the account in which the JavaScript SDK finds itself. */
function writeJob(box, name) {
  const [node, ...words] = CLIENTS[0].once(box.aws.url);
  box.write('job.cjs', words.at(-1));
  box.write(name, `#!/bin/sh\nexec '${node}' --no-warnings '${box.path('job.cjs')}'\n`, 0o755);
}

testWith(PYTHON)('the Python REPL', async ({ box }) => {
  const env = { PYTHONSTARTUP: box.write('startup.py', blocksOf('The Python REPL')[0]) };
  const terminal = box.terminal(['awsenv', 'prod', PYTHON, '-q'], { env });
  await terminal.answer('aws:prod >>> ', 'exit()');
  expect(await terminal.status()).toBe(0);
});

testWith('direnv')('direnv', async ({ box }) => {
  box.write('project/.envrc', blocksOf('direnv')[0]);
  writeJob(box, 'job.sh');
  const options = { env: { AWS_PROFILE: 'prod' } };
  expect(succeeded(await box.sh('direnv allow project && direnv exec project ./job.sh', options))).toBe(`${DEV}\n`);

  box.write('.aws/credentials', '');
  expect(await box.sh('direnv exec project ./job.sh', options)).toMatchObject({ status: 1, stdout: '' });
});

test('CI', async ({ empty: box, aws }) => {
  const [config, command] = blocksOf('CI');
  aws.principals.addRole('333333333333', 'deploy', { webToken: 'job.token' });
  box.write('ci/aws-config', config);
  writeJob(box, 'deploy.sh');
  const env = { OIDC_TOKEN_FILE: box.write('oidc', 'job.token') };
  expect(succeeded(await box.sh(command, { env }))).toBe('333333333333\n');
});

test.for(['an MFA session', 'a key in the keychain'])(
  'MCP servers, with the client’s own few variables, share %s',
  async (shared, { box, aws, skip }) => {
    const recipe = blocksOf('MCP servers')[0].replaceAll('/usr/local/bin', box.bin);
    const [entry] = Object.values(JSON.parse(recipe).mcpServers);
    const key = aws.principals.addUser(OTHER);
    box.write('.aws/config', `[profile prod]\nregion = us-east-1\nendpoint_url = ${aws.url}\n`);
    box.env.XDG_STATE_HOME = box.path('state');
    delete box.env.AWS_ENDPOINT_URL;
    if (shared === 'an MFA session') {
      box.append('.aws/credentials', `[prod]\n${keyLines(key)}mfa_serial = ${key.mfaSerial}\n`);
      await box.ok(`prod --mfa-code ${aws.principals.nextCode(key)} true`);
    } else {
      if (!KEYRING_PROGRAMS.every(isInstalled)) skip();
      await startKeyring(box);
      await box.ok('add prod --env', withKey(key));
    }
    box.program(entry.args.at(-1), `#!/bin/sh\nexec node '${join(PROJECT, 'test/support/mcp-server.js')}'\n`);
    const client = new Client({ name: 'test', version: '1' });
    box.cleanUps.push(() => client.close());
    // The client passes on its HOME, and a few more variables that name no folder.
    const env = { HOME: box.home, ...entry.env };
    await client.connect(new StdioClientTransport({ ...entry, env, stderr: 'ignore' }));
    const session = await box.keyOf('prod');
    expect((await client.callTool({ name: 'whoami' })).content[0].text).toBe(`${OTHER} ${session.id}`);
    expect(aws.callsTo('GetSessionToken')).toHaveLength(1);
  },
);

testWith(BUBBLEWRAP, AWS_CLI)('a coding agent has read-only rights in one account', async ({ box, aws }) => {
  box.addRole('admin', 'dev');
  const [profile, plain, sandboxed] = blocksOf('A coding agent');
  box.append('.aws/config', profile);
  const whoami = `${CLIENTS[2].once(aws.url).slice(0, -2).join(' ')} --query UserId --output text`;
  const tries = [`${whoami} --profile dev`, 'awsenv prod true', 'test -e ~/.aws/credentials'];
  tries.push('test -e "$XDG_RUNTIME_DIR/awsenv/cache"');
  box.program('claude', `#!/bin/sh\n${whoami}\n${tries.map((line) => `${line} && echo yes || echo no\n`).join('')}`);
  for (const [recipe, findsFiles] of [
    [plain, 'yes'],
    [sandboxed, 'no'],
  ]) {
    const [id, ...outcomes] = succeeded(await box.sh(recipe))
      .trim()
      .split('\n');
    const { account, params } = aws.principals.keys.get(id);
    expect([account, params['PolicyArns.member.1.arn']]).toEqual([OTHER, 'arn:aws:iam::aws:policy/ReadOnlyAccess']);
    expect(outcomes).toEqual(['no', 'no', findsFiles, findsFiles]);
  }
});

test('an agent reaches Bedrock by a second label or by a key, and its tools stay in its own', async ({ box, aws }) => {
  const [line, settings, keep] = blocksOf('An agent whose model is on Bedrock');
  const [profile, plain] = blocksOf('A coding agent');
  box.addRole('admin', 'dev');
  box.append('.aws/config', `[profile bedrock]\nsource_profile = prod\n${profile}`);
  writeJob(box, 'job.sh');

  box.program('claude', `#!/bin/sh\n./job.sh\n${JSON.parse(settings).awsCredentialExport}\n`);
  const [ofTools, ofModel] = succeeded(await box.sh(line)).split(/\n(.*)/s);
  const key = aws.principals.keys.get(JSON.parse(ofModel).Credentials.AccessKeyId);
  expect([ofTools, key.account]).toEqual([OTHER, PROD]);

  box.append('.aws/config', keep);
  box.program('claude', '#!/bin/sh\n./job.sh\nprintenv AWS_BEARER_TOKEN_BEDROCK\n');
  expect(succeeded(await box.sh(plain, { env: { AWS_BEARER_TOKEN_BEDROCK: 'mine' } }))).toBe(`${OTHER}\nmine\n`);
});

test('SSH, with a shell in another home as the other end', async ({ box }) => {
  const remote = 'env -i HOME=/nonexistent AWS_PROFILE=theirs AWS_EC2_METADATA_DISABLED=true';
  box.program('ssh', `#!/bin/sh\nexec ${remote} sh -c "$2"\n`);
  writeJob(box, 'job.sh');
  expect(succeeded(await box.sh(blocksOf('SSH')[0]))).toBe(`${DEV}\n`);
});

async function expectManagerToServe(box, script, store) {
  const key = box.aws.principals.addUser(OTHER);
  for (const field of ['id', 'secret']) succeeded(await box.exec(store(field), { input: key[field] }));
  box.program('aws-key', script);
  box.append('.aws/config', blocksOf('Password managers')[1]);
  expect(await box.keyOf('personal')).toMatchObject({ account: OTHER, token: expect.any(String) });
  expect(box.filesHolding(key.secret)).toEqual([]);

  box.program('aws-key', '#!/bin/sh\nexit 1\n');
  expect(await box.accountOf('personal')).toBe(OTHER);
}

testWith('pass', 'gpg')('pass', async ({ box }) => {
  await setUpGpg(box);
  succeeded(await box.exec(['pass', 'init', GPG_USER]));
  const store = (field) => ['pass', 'insert', '--multiline', `aws/personal/${field}`];
  await expectManagerToServe(box, blocksOf('Password managers')[0], store);
});

testWith(...KEYRING_PROGRAMS)('secret-tool', async ({ box }) => {
  await startKeyring(box);
  const [, body] = /`(secret-tool lookup.*?)`/.exec(sectionOf('Password managers'));
  const script = blocksOf('Password managers')[0].replace(/pass show [^;]*/, () => body);
  const store = (field) => ['secret-tool', 'store', '--label', 'AWS', 'aws', 'personal', 'field', field];
  await expectManagerToServe(box, script, store);
});
