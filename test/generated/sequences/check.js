// What must hold after each step.

import { existsSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { expectKnownFiles } from '../../support/own-files.js';
import { parseVariables } from '../../support/sandbox.js';
import { processLineOf } from './running.js';
import { STORES } from './world.js';

export async function checkWorld(world) {
  // `each` comes first, and as the next run it clears up after a step that was killed.
  await checkLabels(world);
  await Promise.all([checkDefault(world), checkRunning(world), checkKeys(world), checkTeamGuards(world)]);
  checkFiles(world);
}

export const checkRunning = (world) => Promise.all([checkCommand(world), checkShell(world)]);

const keyOf = (world, id) => world.aws.principals.keys.get(id);
const keyInReply = (world, { status, stdout }) =>
  status === 0 ? keyOf(world, JSON.parse(stdout).AccessKeyId) : undefined;

/** `key` is what the label gave, or undefined where it failed. */
export function expectLabel(world, name, key, why) {
  const works = world.works(name);
  if (works !== undefined) expect(key !== undefined, `whether ${name} gives credentials: ${why}`).toBe(works);
  if (!key) return;
  const { account, source } = world.meaningOf(name);
  expect(key.account, `the account of ${name}`).toBe(account);
  if (source) expect(key.source.account, `the source of ${name}`).toBe(world.meaningOf(source).account);
}

export function expectSettings(world, name, account, variables, runner) {
  const { env, legacy } = world.settings;
  const { SEQUENCE_LABEL, SEQUENCE_ACCOUNT, SEQUENCE_RULE, AWS_CREDENTIAL_FILE } = variables;
  expect(SEQUENCE_RULE, `the section of awsenv.ini in ${name}`).toBe(String(world.ruleFor(name, account)));
  const { isSso, isCopy } = world.meaningOf(name);
  expect(variables.SEQUENCE_TEAM, `the team's variable in ${name}`).toBe(
    isSso || isCopy ? String(world.teamVersion) : undefined,
  );
  expect([SEQUENCE_LABEL, SEQUENCE_ACCOUNT], `awsenv_env in ${name}`).toEqual(
    env ? [name, account] : [undefined, undefined],
  );
  expect(AWS_CREDENTIAL_FILE !== undefined, `the legacy file in ${name}`).toBe(
    legacy ?? world.storeOf(runner) === 'plain',
  );
}

export async function checkLabels(world) {
  const { stdout, stderr } = await world.box.awsenv(['each', '[!_]*', '--json', '--', 'env', '-0']);
  const rows = stdout.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
  for (const name of new Set([...world.names(), ...rows.map(({ label }) => label)])) {
    const row = rows.find(({ label }) => label === name);
    const variables = parseVariables(row?.stdout ?? '');
    const key = keyOf(world, variables.AWS_ACCESS_KEY_ID);
    expectLabel(world, name, key, row?.error ?? stderr);
    if (key) expectSettings(world, name, key.account, variables);
  }
}

/** Whichever version of the team's guarded label the config has, it runs nothing unasked. */
export async function checkTeamGuards({ box }) {
  const names = box.read('.aws/config').match(/(?<=^\[profile )_guarded-\d+/gm);
  expect(names, "the team's guarded labels").toHaveLength(1);
  expect(await box.refusal(names[0])).toContain('needs confirmation');
}

/** What an AWS client gets for a profile: keys in the credentials file outrank a credential_process. */
export async function askAsClient(world, name) {
  const { box } = world;
  const credentials = box.read('.aws/credentials');
  const id = new RegExp(`^\\[${name}]\naws_access_key_id = (.*)`, 'm').exec(credentials)?.[1];
  if (id) return { key: keyOf(world, id) };
  const line = processLineOf(credentials, name) ?? processLineOf(box.read('.aws/config'), name);
  const result = await box.sh(line ?? 'echo no such profile >&2; false');
  return { key: keyInReply(world, result), why: result.stderr };
}

async function checkDefault(world) {
  const { key, why } = await askAsClient(world, 'default');
  expectLabel(world, 'default', key, why);
}

/** A renewal may fail once its label has changed, but it never moves. */
function expectRenewal(world, runner, key, why) {
  const { label, account, edits } = runner.origin;
  const isUnchanged = world.meaningOf(label)?.edits === edits && world.works(label, runner);
  if (key || isUnchanged) expect(key?.account, `the account of a running ${label}: ${why}`).toBe(account);
}

async function checkCommand(world) {
  const { command } = world;
  const result = await command.askForCredentials();
  expectRenewal(world, command, keyInReply(world, result), result.stderr);

  const { AWS_CONTAINER_CREDENTIALS_FULL_URI: url, AWS_CONTAINER_AUTHORIZATION_TOKEN: token } =
    await command.variables();
  const served = await (await fetch(url, { headers: { authorization: token } })).json();
  expect(keyOf(world, served.AccessKeyId)?.account, 'the account at the port').toBe(command.origin.account);
}

async function checkShell(world) {
  const { shell } = world;
  const { status, stderr } = await shell.run('awsenv_renew');
  const key = keyOf(world, (await shell.variables()).AWS_ACCESS_KEY_ID);
  expect(key?.account, 'the account of the shell').toBe(shell.origin?.account);
  if (shell.origin) expectRenewal(world, shell, status === 0 ? key : undefined, stderr);
}

/** The key that a label's store holds, read without awsenv. One that AWS has deleted is given too. */
export async function readStoredKey({ box, longTermKeys }, name) {
  const { stdout } = await box.exec(
    STORES[name].includes('--gpg')
      ? ['gpg', '--decrypt', `.aws/credentials.d/awsenv-${name}.gpg`]
      : ['secret-tool', 'lookup', 'service', 'awsenv', 'username', name],
  );
  return longTermKeys.find(({ id, secret }) => stdout.includes(id) && stdout.includes(secret));
}

async function checkKeys(world) {
  for (const name of Object.keys(STORES)) {
    expect((await readStoredKey(world, name))?.id, `the stored key of ${name}`).toBe(world.stored.get(name)?.id);
  }
  for (const key of [...world.stored.values(), ...world.untouchable]) {
    expect(keyOf(world, key.id), `whether ${key.id} of ${key.account} is alive`).toBe(key);
  }
}

/** Under the setting, the temporary secrets and tokens that were issued since count too. */
function checkFiles(world) {
  const { box, longTermKeys, inPlainFile, issuedInClear, settings } = world;
  const temporary = settings.encrypt && !settings.legacy ? world.temporarySecrets() : [];
  const holders = [
    ...longTermKeys,
    ...temporary.filter((one) => !issuedInClear.has(one)).map((secret) => ({ secret })),
  ];
  expectKnownFiles(box);
  for (const file of box.allFiles().filter(existsSync)) {
    const bytes = readFileSync(file);
    const isAllowed = (key) => file === box.path('.aws/credentials') && inPlainFile.has(key);
    const leaked = holders.filter((key) => bytes.includes(key.secret) && !isAllowed(key));
    expect(leaked, `the secrets in ${file}`).toEqual([]);
  }
}
