import { expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, ssoLines, test } from '../support/sandbox.js';

const inEnvironment = ({ id, secret, token }) => ({
  AWS_ACCESS_KEY_ID: id,
  AWS_SECRET_ACCESS_KEY: secret,
  AWS_SESSION_TOKEN: token,
});

test('it follows the launch, then keys, then AWS_PROFILE, then [default]', async ({ box }) => {
  expect(await box.awsenv('current')).toMatchObject({ status: 1, stdout: '' });
  box.append('.aws/config', `[default]\n${ssoLines(PROD)}`);
  expect(await box.awsenv('current')).toMatchObject({ stdout: 'prod\n', stderr: expect.stringContaining('[default]') });
  expect(await box.ok('current', { env: { AWS_PROFILE: 'dev' } })).toBe('dev\n');
  const env = { ...inEnvironment(box.devKey), AWS_PROFILE: 'prod' };
  expect(await box.awsenv('current', { env })).toMatchObject({
    stdout: 'dev\n',
    stderr: expect.stringContaining('JavaScript SDK'),
  });
  expect(await box.ok('prod awsenv current', { env })).toBe('prod\n');
  expect(await box.ok('dev --refresh awsenv current')).toBe('dev\n');
});

test('a default or a session that was copied by hand is matched to its profile', async ({ box, aws }) => {
  box.append('.aws/credentials', `[default]\n${keyLines(aws.principals.addUser(OTHER))}`);
  expect(await box.ok('current')).toBe('default\n');
  box.write('.aws/credentials', `[default]\n${keyLines(box.devKey)}[dev]\n${keyLines(box.devKey)}`);
  expect(await box.ok('current')).toBe('dev\n');
  expect(await box.ok('current', { env: inEnvironment(await box.keyOf('prod')) })).toBe('prod\n');
});

test('keys that were replaced inside a launch are not taken for its label', async ({ box, aws }) => {
  const { id, secret } = aws.principals.addUser(OTHER);
  const words = `prod env -u AWS_SESSION_TOKEN -u AWS_SECURITY_TOKEN AWS_ACCESS_KEY_ID=${id} AWS_SECRET_ACCESS_KEY=${secret} awsenv current`;
  expect(await box.awsenv(words)).toMatchObject({ status: 1, stdout: '' });
  expect((await box.awsenv(`${words} --verify`)).stderr).toContain(`arn:aws:iam::${OTHER}:user`);
});

test('--verify asks STS, and fails when STS refuses', async ({ box, aws }) => {
  const env = { AWS_PROFILE: 'dev' };
  expect(await box.awsenv('current --verify', { env })).toMatchObject({
    stdout: 'dev\n',
    stderr: expect.stringContaining(`iam::${DEV}`),
  });
  aws.principals.keys.clear();
  expect(await box.awsenv('current --verify', { env })).toMatchObject({ status: 1, stdout: '' });
});
