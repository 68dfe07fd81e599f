// The scratch homes that the benchmark measures in, with awsenv installed from its tarball.

import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { KEYRING_PROGRAMS, keyringCommand } from '../support/keyring.js';
import { BUILDS, DEV, PROD, PROJECT, Scratch, ssoLines } from '../support/scratch.js';
import { StandIn } from '../support/stand-in/index.js';

const FIRST_ACCOUNT = 300_000_000_000;

export const aws = await StandIn.start();
export const HAS_KEYRING = KEYRING_PROGRAMS.every((program) => existsSync(`/usr/bin/${program}`));

const scratches = [new Scratch(aws)];
process.on('exit', () => scratches.forEach((scratch) => scratch.remove()));

/** The file to run, for each build that exists. */
export const INSTALLED = {
  'npm package': install(scratches[0].home),
  ...(existsSync(BUILDS.standalone) && { executable: BUILDS.standalone }),
};

function install(folder) {
  const npm = (...words) => execFileSync('npm', [...words, '--silent'], { cwd: PROJECT, encoding: 'utf8' }).trim();
  const tarball = npm('pack', '--ignore-scripts', '--pack-destination', folder);
  npm('install', '--global', '--prefix', folder, join(folder, tarball));
  return join(folder, 'bin', 'awsenv');
}

/** dev and prod, below `teams` more Identity Center profiles, since the last in a file cost the most. */
export function homeWith(teams, binary = INSTALLED['npm package']) {
  const scratch = new Scratch(aws, binary).withDevAndProd();
  const profile = (_, index) => `\n[profile team-${index}]\n${ssoLines(FIRST_ACCOUNT + index)}region = us-east-1\n`;
  scratch.write('.aws/config', [...Array.from({ length: teams }, profile), scratch.read('.aws/config')].join(''));
  scratches.push(scratch);
  return scratch;
}

/** An awsenv.ini that is half patterns and half accounts. The last two sections hold for dev and prod. */
export function addRules(scratch, sections) {
  const guard = (index) => `[*team-${index}?-*]\nawsenv_confirm = true\nawsenv_color = red\n`;
  const variables = (account) => `[${account}]\nawsenv_env =\n  TF_VAR_account = {account}\n`;
  const section = (_, index) => (index % 2 === 0 ? guard(index) : variables(FIRST_ACCOUNT + index));
  const others = Array.from({ length: sections - 2 }, section);
  scratch.write('.aws/awsenv.ini', [...others, variables(DEV), variables(PROD)].join('\n'));
}

/** Moves the config and awsenv.ini into a team's folder, and follows that. */
export async function followAsTeam(scratch) {
  for (const name of ['config', 'awsenv.ini']) {
    scratch.write(`team/${name}`, scratch.read(`.aws/${name}`));
    scratch.write(`.aws/${name}`, '');
  }
  await run(scratch, ['sync', '--from', scratch.path('team'), '--yes']);
}

/** Has the stand-in know the accounts of so many teams. */
export function grantTeams(teams) {
  const others = aws.sso.accounts.filter(({ id }) => !id.startsWith('3'));
  const account = (_, index) => ({ id: String(FIRST_ACCOUNT + index), roles: ['Admin'] });
  aws.sso.accounts = [...others, ...Array.from({ length: teams }, account)];
}

const run = ({ env }, words, more) => promisify(execFile)('awsenv', words, { env: { ...env, ...more } });

/** A home with a keychain, in which the label `stored` has its key. */
export async function homeWithKeychain(binary) {
  const home = homeWith(0, binary);
  const { env, devKey } = home;
  const [program, ...words] = keyringCommand(home);
  const keyring = spawn(program, words, { env, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
  process.prependListener('exit', () => process.kill(-keyring.pid, 'SIGKILL'));
  env.DBUS_SESSION_BUS_ADDRESS = String(await once(keyring.stdout, 'data')).trim();
  keyring.stdout.destroy();
  keyring.unref();
  await run(home, ['add', 'stored', '--env'], { AWS_ACCESS_KEY_ID: devKey.id, AWS_SECRET_ACCESS_KEY: devKey.secret });
  return home;
}

export async function homeWithEncryption(binary) {
  const home = await homeWithKeychain(binary);
  home.append('.aws/config', '\n[default]\nawsenv_encrypt = true\n');
  await run(home, ['login', 'prod']);
  return home;
}
