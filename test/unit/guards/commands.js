// Each way in, through the command line's own dispatcher. It gives the key whose credentials came out, if any did,
// and the variables that came with them.

import { split } from 'shlex';
import { dispatch } from '../../../src/cli/dispatch.ts';
import { withoutOuterLaunch } from '../../../src/launch/environment/nesting.ts';
import { withOnlyLaunch } from '../../../src/profiles/only-folder.ts';
import { outside } from './outside.js';

async function awsenv(world, words, rawEnv = world.env) {
  outside.text = { 1: '', 2: '' };
  outside.variables = undefined;
  const context = { ...world.context, cwd: world.cwd, startedAt: Date.now() };
  await dispatch(withOnlyLaunch({ ...context, rawEnv, userEnv: withoutOuterLaunch(rawEnv) }), words);
  return outside.text[1];
}

const keyIn = (world, text) => world.aws.principals.keys.get(/A[KS]IA[0-9A-F]{16}/.exec(text)?.[0]);

/** Runs `command` in place of the launch's program. */
async function launchWith(world, words, command) {
  let result = {};
  outside.command = async (variables) => (result = await command(variables));
  await awsenv(world, words).finally(() => (outside.command = undefined));
  return result;
}

const withKeys = (world, words) =>
  launchWith(world, words, (variables) => ({ key: keyIn(world, variables.AWS_ACCESS_KEY_ID), variables }));

/** As botocore does, it takes `sso_account_id` before the credential_process. */
async function askProfile(world, name, variables) {
  const config = world.read(variables.AWS_CONFIG_FILE);
  const section = (config.split(`[profiles ${name}]\n`)[1] ?? config.split(`[profile ${name}]\n`)[1]).split('\n[')[0];
  const pastAwsenv = /^sso_account_id = (\d+)/im.exec(section)?.[1];
  const words = split(/^credential_process = .*(--credentials .*)/m.exec(section)[1]);
  return pastAwsenv ? { account: pastAwsenv } : keyIn(world, await awsenv(world, words, variables));
}

async function printed(world, words) {
  const text = await awsenv(world, words);
  const names = text.match(/OF_\d+/g) ?? [];
  return { key: keyIn(world, text), variables: Object.fromEntries(names.map((name) => [name, '1'])) };
}

async function inConsole(world, words) {
  const from = world.aws.calls.length;
  const link = await awsenv(world, ['console', ...words, '--print']);
  const { params } = world.aws.calls.slice(from).find((call) => call.params.Session) ?? {};
  return { key: link ? keyIn(world, params.Session) : undefined };
}

export const COMMANDS = {
  launch: (world, words) => withKeys(world, [...words, '--', 'true']),
  '--no-cache': (world, words) => withKeys(world, [...words, '--no-cache', '--', 'true']),
  each: (world, words) =>
    withKeys(world, ['each', ...words, '--except', 'beside', '--regions', 'eu-west-1', '--', 'true']),
  export: (world, words) => printed(world, ['export', ...words]),
  async 'export --save'(world, words) {
    await awsenv(world, ['export', ...words, '--save', 'saved']);
    const text = world.exists('.aws/credentials') ? world.read('.aws/credentials') : '';
    return { key: keyIn(world, text.split('[saved]')[1] ?? '') };
  },
  switch: (world, words) => printed(world, ['--shell', 'bash', String(process.pid), 'line', '', 'switch', ...words]),

  '--only': (world, words) =>
    launchWith(world, [...words, '--only', '--', 'true'], (variables) => ({
      key: keyIn(world, world.read(`${variables.AWSENV_FOLDER}/credentials.json`)),
      variables,
    })),

  'an awsenv inside --only': (world, words) =>
    launchWith(world, [...words, '--only', '--', 'true'], async (variables) => ({
      key: keyIn(world, await awsenv(world, ['export', ...words, '-F', 'process'], variables)),
    })),

  '--also': Object.assign(
    (world, [label, ...options]) =>
      launchWith(world, ['beside', '--only', '--also', label, ...options, '--', 'true'], (variables) => ({
        key: keyIn(world, world.read(`${variables.AWSENV_FOLDER}/credentials-1.json`)),
      })),
    { takesNoRole: true },
  ),

  '--refresh, and a renewal': (world, words) =>
    launchWith(world, [...words, '--refresh', '--', 'true'], async (variables) => ({
      key: await askProfile(world, 'awsenv-refresh', variables),
      variables,
    })),

  console: (world, words) => inConsole(world, words),
  'console --to ARN': (world, words) => inConsole(world, [...words, '--to', 'arn:aws:sqs:eu-west-1:123456789012:jobs']),

  use: Object.assign(
    async (world, words) => {
      await awsenv(world, ['use', ...words]);
      const line = /^credential_process = .* (export .*--context.*)/m.exec(world.read('.aws/config'))?.[1];
      return { key: line && keyIn(world, await awsenv(world, split(line))) };
    },
    { takesNoRole: true },
  ),

  'a named profile': Object.assign(
    (world, [label]) =>
      launchWith(world, ['outer', '--refresh', '--yes', '--', 'true'], async (variables) => ({
        key: await askProfile(world, label, variables),
      })),
    { takesNoRole: true, takesNoYes: true },
  ),
};
