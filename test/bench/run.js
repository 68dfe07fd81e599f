// `npm run bench`: times the installed binary as whole processes. docs/performance.md has the method.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { AWS_CLI, loopbackRules } from '../support/clients.js';
import { BUILDS, PROD, PROJECT, Scratch, ssoLines } from '../support/scratch.js';
import { StandIn } from '../support/stand-in/index.js';
import { KEYRING_PROGRAMS, keyringCommand } from '../support/keyring.js';
import { interleave, peakMemory } from './measure.js';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 100);
const FEW_ROUNDS = Math.ceil(ROUNDS / 10);
const WORK_WIDTH = 50;

const aws = await StandIn.start();
const scratches = [new Scratch(aws)];
process.on('exit', () => scratches.forEach((scratch) => scratch.remove()));
const binary = install(scratches[0].home);

function install(folder) {
  const npm = (...words) => execFileSync('npm', [...words, '--silent'], { cwd: PROJECT, encoding: 'utf8' }).trim();
  npm(
    'install',
    '--global',
    '--prefix',
    folder,
    join(folder, npm('pack', '--ignore-scripts', '--pack-destination', folder)),
  );
  return join(folder, 'bin', 'awsenv');
}

/** dev and prod, and as many more Identity Center profiles as make up the number. */
function homeWith(profiles, build = binary) {
  const scratch = new Scratch(aws, build).withDevAndProd();
  const more = Array.from(
    { length: profiles - 2 },
    (_, index) => `\n[profile team-${index}]\n${ssoLines(300_000_000_000 + index)}region = us-east-1\n`,
  );
  scratch.append('.aws/config', more.join(''));
  scratches.push(scratch);
  return scratch;
}

async function storeInKeychain(home, label) {
  const { env, devKey } = home;
  const [program, ...words] = keyringCommand(home);
  const keyring = spawn(program, words, { env, detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
  process.prependListener('exit', () => process.kill(-keyring.pid, 'SIGKILL'));
  env.DBUS_SESSION_BUS_ADDRESS = String(await once(keyring.stdout, 'data')).trim();
  keyring.stdout.destroy();
  keyring.unref();
  const key = { AWS_ACCESS_KEY_ID: devKey.id, AWS_SECRET_ACCESS_KEY: devKey.secret };
  execFileSync('awsenv', ['add', label, '--env', '--quiet'], { env: { ...env, ...key } });
}

function report(work, [value, baseline], unit, [relation, target]) {
  const ratio = relation === 'at most' ? value / baseline : baseline / value;
  const isMet = relation === 'at most' ? ratio <= target : ratio >= target;
  const figures = [value, baseline].map((figure) => `${figure.toFixed(1)} ${unit}`.padStart(11)).join(' ');
  console.log(
    `${work.padEnd(WORK_WIDTH)} ${figures} ${ratio.toFixed(2).padStart(6)}  ${relation} ${target}${isMet ? '' : '  MISSED'}`,
  );
}

const scratch = homeWith(2);
const awsenv = (words, where = scratch) => ({ command: ['awsenv', ...words.split(' ')], scratch: where });
const emptyNode = { command: ['node', scratch.write('empty.cjs', '')], scratch };
const launch = awsenv('prod -- true');
const exportProcess = awsenv('export prod -F process');

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, medians of up to ${ROUNDS} rounds\n`);
console.log(`${'Work'.padEnd(WORK_WIDTH)} ${'awsenv'.padStart(11)} ${'baseline'.padStart(11)}  ratio  target`);

const homes = { 'npm package': scratch };
if (existsSync(BUILDS.standalone)) homes.executable = homeWith(2, BUILDS.standalone);
else console.log('Skipped, since npm run standalone has not been run: the executable');

/** For each piece of work, the words to type and the most that each build may take, of an empty Node process. */
const QUICK_WORK = {
  'cached launch': ['prod -- true', { 'npm package': 2, executable: 0.63 }],
  'cached launch, keychain': ['stored -- true', { 'npm package': 2, executable: 0.63 }],
  'cached export': ['export prod -F process', { 'npm package': 1.4, executable: 0.45 }],
  init: ['init bash', { 'npm package': 1.5, executable: 0.45 }],
  'completing a label': ['--complete pr', { 'npm package': 1.5, executable: 0.45 }],
};
const MEMORY_TARGETS = { 'npm package': 1.4, executable: 0.8 };

if (KEYRING_PROGRAMS.every((program) => existsSync(`/usr/bin/${program}`))) {
  for (const home of Object.values(homes)) await storeInKeychain(home, 'stored');
} else {
  delete QUICK_WORK['cached launch, keychain'];
  console.log('Skipped, since GNOME Keyring is absent: the keychain label');
}

const quickCases = Object.entries(homes).flatMap(([build, home]) =>
  Object.entries(QUICK_WORK).map(([work, [words, targets]]) => [
    `${build}: ${work}`,
    { ...awsenv(words, home), target: targets[build] },
  ]),
);
const quick = await interleave({ emptyNode, ...Object.fromEntries(quickCases) }, ROUNDS);
for (const [name, { target }] of quickCases) {
  report(`${name} / empty Node`, [quick[name], quick.emptyNode], 'ms', ['at most', target]);
}

const withProfiles = (count) => awsenv('prod -- true', homeWith(count));
const grown = await interleave({ two: launch, many: withProfiles(5000), tenfold: withProfiles(50_000) }, ROUNDS / 2);
report('launch, 5,000 profiles / 2', [grown.many, grown.two], 'ms', ['at most', 1.5]);
const added = [grown.tenfold - grown.two, grown.many - grown.two];
report('time added by 50,000 profiles / by 5,000', added, 'ms', ['at most', 10]);

if (existsSync('/usr/bin/time')) {
  for (const [build, home] of Object.entries(homes)) {
    const memory = await interleave({ launch: awsenv('prod -- true', home), emptyNode }, FEW_ROUNDS, peakMemory);
    report(`${build}: peak memory / empty Node`, Object.values(memory), 'MiB', ['at most', MEMORY_TARGETS[build]]);
  }
} else {
  console.log('Skipped, since GNU time is absent: peak memory');
}

if (existsSync(AWS_CLI)) {
  const cli = {
    command: [AWS_CLI, 'configure', 'export-credentials', '--profile', 'prod'],
    scratch,
    env: loopbackRules(scratch),
  };
  const cached = await interleave({ cli, exportProcess }, FEW_ROUNDS);
  report('cached export, times faster than the AWS CLI', [cached.exportProcess, cached.cli], 'ms', ['at least', 8]);
  const before = () =>
    [join(scratch.runtime, 'cache'), scratch.path('.aws/cli')].forEach((path) =>
      rmSync(path, { recursive: true, force: true }),
    );
  const uncached = await interleave({ cli: { ...cli, before }, launch: { ...launch, before } }, FEW_ROUNDS);
  if (aws.callsTo('GetRoleCredentials').filter(({ params }) => params.account_id === PROD).length < 2 * FEW_ROUNDS) {
    throw new Error('a cache was hit');
  }
  report('uncached launch, times faster than the AWS CLI', [uncached.launch, uncached.cli], 'ms', ['at least', 1]);
} else {
  console.log('Skipped, since the AWS CLI is absent: both comparisons with it');
}

const fleet = homeWith(102);
for (let index = 0; index < 100; index++) {
  aws.sso.accounts.push({ id: String(300_000_000_000 + index), roles: ['Admin'] });
}
aws.delay = 50;
const before = () => rmSync(join(fleet.runtime, 'cache'), { recursive: true, force: true });
const loop = {
  command: ['sh', '-ec', 'for n in $(seq 0 99); do awsenv team-$n -- true; done'],
  scratch: fleet,
  before,
};
const many = await interleave(
  { each: { ...awsenv('each team-* -- true', fleet), before }, loop },
  Math.ceil(FEW_ROUNDS / 4),
);
report('each over 100, times faster than a loop', [many.each, many.loop], 'ms', ['at least', 5]);
aws.stop();
