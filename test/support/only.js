// What the tests of `--only` share.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseVariables, until } from './sandbox.js';

export const READ_ONLY_ACCESS = 'arn:aws:iam::aws:policy/ReadOnlyAccess';
export const POLICY = ['--policy-arn', READ_ONLY_ACCESS];
export const PRINT = ['sh', '-c', 'cat "$AWSENV_FOLDER/credentials.json"'];

export const keyIn = (aws, text) => aws.principals.keys.get(JSON.parse(text).AccessKeyId);

/** The policies that a key's session was made with. */
export const policiesOf = ({ params = {} }) =>
  Object.entries(params).flatMap(([name, arn]) => (name.startsWith('PolicyArns.') ? arn : []));

export const agentProfile = (source) =>
  `[profile agent]\nsource_profile = ${source}\nawsenv_policy_arn = ${READ_ONLY_ACCESS}\n`;

/** `admin` is a role in the account OTHER, and `agent` its narrowed alias. */
export function addAgent(box, lines = '') {
  box.addRole('admin', 'dev');
  box.append('.aws/config', `${agentProfile('admin')}${lines}`);
}

/** A launch that goes on until its stdin closes. */
export async function startLaunch(box, words, options) {
  const child = box.start(['awsenv', ...words, 'sh', '-c', 'env -0; echo; cat'], { input: null, ...options });
  await until(() => child.output.stdout.endsWith('\0\n') || child.exitCode !== null);
  return { child, env: parseVariables(child.output.stdout.slice(0, -1)) };
}

/** The same with `--only`. `key` reads one of the folder's files. */
export async function startOnly(box, words, options) {
  const { child, env } = await startLaunch(box, [...words.split(' '), '--only'], options);
  const folder = env.AWSENV_FOLDER;
  const key = (name = 'credentials.json') => keyIn(box.aws, readFileSync(join(folder, name), 'utf8'));
  return { child, env, folder, file: join(folder, 'credentials.json'), key };
}
