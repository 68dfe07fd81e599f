// `npm run bench [GROUP…]`: times the installed binary as whole processes. docs/performance.md has the method.

import { existsSync, rmSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { AWS_CLI, loopbackRules } from '../support/clients.js';
import {
  addRules,
  aws,
  followAsTeam,
  grantTeams,
  HAS_KEYRING,
  homeWith,
  homeWithEncryption,
  homeWithKeychain,
  INSTALLED,
} from './homes.js';
import { interleave, peakMemory, processorTime, timeToShow } from './measure.js';
import { Prompt } from './prompts.js';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 100);
const FEW_ROUNDS = Math.ceil(ROUNDS / 10);
const WORK_WIDTH = 54;
const GROUPS = { cached, memory, profiles, team, guards, loop, prompt, labels, cli, each, copies, scale };

const scratch = homeWith(0);
const awsenv = (words, where = scratch) => ({ command: ['awsenv', ...words.split(' ')], scratch: where });
const emptyNode = { command: ['node', scratch.write('empty.cjs', '')], scratch };
const clearCache = (home) => rmSync(join(home.runtime, 'cache'), { recursive: true, force: true });
const uncached = (one) => ({ ...one, before: () => clearCache(one.scratch) });

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
if (!chosen.every((name) => name in GROUPS)) throw new Error(`the groups are ${Object.keys(GROUPS).join(', ')}`);

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, medians of up to ${ROUNDS} rounds\n`);
console.log(`${'Work'.padEnd(WORK_WIDTH)} ${'awsenv'.padStart(11)} ${'baseline'.padStart(11)}  ratio  target`);
if (!INSTALLED.executable) console.log('Skipped, since npm run standalone has not been run: the executable');
for (const name of chosen) await GROUPS[name]();
aws.stop();

/** The target is for the ratio, or with `inUnits` for the figure itself. */
function report(work, [value, baseline], unit, { atMost, atLeast, inUnits }) {
  const ratio = atLeast ? baseline / value : value / baseline;
  const isMissed = (inUnits ? value : ratio) > atMost || ratio < atLeast;
  const target = atLeast ? `at least ${atLeast}` : atMost ? `at most ${atMost}${inUnits ? ` ${unit}` : ''}` : 'none';
  const figures = [value, baseline].map((figure) => `${figure.toFixed(1)} ${unit}`.padStart(11)).join(' ');
  console.log(
    `${work.padEnd(WORK_WIDTH)} ${figures} ${ratio.toFixed(2).padStart(6)}  ${target}${isMissed ? '  MISSED' : ''}`,
  );
}

async function cached() {
  if (!HAS_KEYRING) console.log('Skipped, since GNOME Keyring is absent: the keychain label and encryption');
  const cases = {};
  for (const [build, binary] of Object.entries(INSTALLED)) {
    const home = HAS_KEYRING ? await homeWithKeychain(binary) : homeWith(0, binary);
    const add = (work, one, targets) => (cases[`${build}: ${work}`] = { ...one, atMost: targets[build] });
    add('cached launch', awsenv('prod -- true', home), { 'npm package': 1.85, executable: 0.63 });
    if (HAS_KEYRING) {
      add('cached launch, keychain', awsenv('stored -- true', home), { 'npm package': 1.85, executable: 0.63 });
      add('cached launch, encrypted', awsenv('prod -- true', await homeWithEncryption(binary)), { executable: 1.1 });
    }
    add('cached export', awsenv('export prod -F process', home), { 'npm package': 1.45, executable: 0.5 });
    add('init', awsenv('init bash', home), { 'npm package': 1.5, executable: 0.5 });
    add('completing a label', awsenv('--complete pr', home), { 'npm package': 1.5, executable: 0.5 });
  }
  const times = await interleave({ emptyNode, ...cases }, ROUNDS);
  for (const [name, one] of Object.entries(cases)) {
    report(`${name} / empty Node`, [times[name], times.emptyNode], 'ms', one);
  }
}

async function memory() {
  if (!existsSync('/usr/bin/time')) return console.log('Skipped, since GNU time is absent: peak memory');
  for (const [build, binary] of Object.entries(INSTALLED)) {
    const launch = awsenv('prod -- true', homeWith(0, binary));
    const peaks = Object.values(await interleave({ launch, emptyNode }, FEW_ROUNDS, peakMemory));
    const atMost = { 'npm package': 45, executable: 25 }[build];
    report(`${build}: peak memory / empty Node`, peaks, 'MiB', { atMost, inUnits: true });
  }
}

async function profiles() {
  const among = (count) => awsenv('prod -- true', homeWith(count - 2));
  const cases = { two: among(2), many: among(5000), withRules: among(5000), tenfold: among(50_000) };
  addRules(cases.withRules.scratch, 50);
  const { two, many, withRules, tenfold } = await interleave(cases, ROUNDS);
  report('launch, 5,000 profiles / 2', [many, two], 'ms', { atMost: 1.5 });
  report('the same, with 50 sections in awsenv.ini / with none', [withRules, many], 'ms', { atMost: 1.05 });
  report('time added by 50,000 profiles / by 5,000', [tenfold - two, many - two], 'ms', { atMost: 10 });
}

async function team() {
  for (const [build, binary] of Object.entries(INSTALLED)) {
    const homes = [homeWith(4998, binary), homeWith(4998, binary)];
    for (const home of homes) addRules(home, 50);
    await followAsTeam(homes[0]);
    const times = await interleave(
      homes.map((home) => awsenv('prod -- true', home)),
      ROUNDS,
    );
    report(`${build}: a team's 5,000 and 50 / the user's own`, Object.values(times), 'ms', { atMost: 1.05 });
  }
}

/** A key's account is known only from STS. The baseline is the earlier release, or else a home with no awsenv.ini. */
async function guards() {
  const { BENCH_EARLIER } = process.env;
  const homes = [homeWith(0), homeWith(0, BENCH_EARLIER)];
  for (const home of BENCH_EARLIER ? homes : homes.slice(0, 1)) addRules(home, 50);
  for (const [label, kind] of Object.entries({ prod: 'Identity Center', dev: 'a key' })) {
    const cases = homes.map((home) => awsenv(`${label} -- true`, home));
    await interleave(cases, 1);
    aws.calls.length = 0;
    const times = Object.values(await interleave(cases, ROUNDS));
    if (aws.calls.length > 0) throw new Error('a cached launch has called AWS');
    report(`${kind}, 50 sections / ${BENCH_EARLIER ? 'earlier release' : 'none'}`, times, 'ms', { atMost: 1.05 });
  }
}

/** Times one typed line in shells that each have been through these lines, in a home with or without the snippet. */
async function timeTyped(shell, line, states, rounds) {
  const prompts = {};
  for (const [name, { lines, hasSnippet = true }] of Object.entries(states)) {
    const home = homeWith(0);
    home.writeShellFiles();
    home.write('lines', 'a line\n'.repeat(50_000));
    const rc = { bash: '.bashrc', zsh: '.zshrc', fish: '.config/fish/config.fish' }[shell];
    if (!hasSnippet) home.edit(rc, /.*awsenv init.*/, '');
    prompts[name] = await Prompt.open(home, shell, lines);
  }
  const times = await interleave(prompts, rounds, (one) => one.time(line));
  for (const one of Object.values(prompts)) one.close();
  return times;
}

async function loop() {
  // With no sign-in to renew by, the shell is left with credentials that are due.
  const ended = 'awsenv lock; rm -r ~/.aws/sso; export AWSENV_RENEW_AT=1 AWSENV_EXPIRES_AT=1';
  const states = {
    none: {},
    'in a label': { lines: ['awsenv switch prod'] },
    'after --off': { lines: ['awsenv switch prod', 'awsenv switch --off'] },
    'sign-in ended': { lines: ['awsenv switch prod', ended] },
  };
  const { none, ...others } = await timeTyped('bash', 'while read -r line; do :; done <lines', states, 2 * FEW_ROUNDS);
  for (const [state, time] of Object.entries(others)) {
    report(`bash, a typed loop ${state} / no label`, [time, none], 'ms', { atMost: 1.2 });
  }
}

async function prompt() {
  const states = { label: { lines: ['awsenv switch prod'] }, none: {}, bare: { hasSnippet: false } };
  for (const shell of ['bash', 'zsh', 'fish'].filter((name) => existsSync(`/usr/bin/${name}`))) {
    const { label, none, bare } = await timeTyped(shell, 'true', states, 3 * ROUNDS);
    report(`${shell}, an idle prompt in a label / no snippet`, [label, bare], 'ms', {});
    report(`${shell}, an idle prompt with no label / no snippet`, [none, bare], 'ms', {});
  }
}

/** Against the dist/awsenv.cjs of an earlier release, where BENCH_EARLIER names one. */
async function labels() {
  const { BENCH_EARLIER } = process.env;
  if (!BENCH_EARLIER) return console.log('Skipped, since BENCH_EARLIER is not set: list, pick and an unknown label');
  const homes = [homeWith(4998), homeWith(4998, BENCH_EARLIER)];
  for (const [words, text] of [
    ['list', 'team-4997'],
    ['pick', 'team-0'],
    ['taem-7 true', 'unknown label'],
  ]) {
    const cases = homes.map((home) => ({ ...awsenv(words, home), text }));
    const times = Object.values(await interleave(cases, FEW_ROUNDS, timeToShow));
    report(`${words}, 5,000 labels / earlier release`, times, 'ms', { atMost: 1.1 });
  }
}

async function cli() {
  if (!existsSync(AWS_CLI)) return console.log('Skipped, since the AWS CLI is absent: both comparisons with it');
  const command = [AWS_CLI, 'configure', 'export-credentials', '--profile', 'prod'];
  const theirs = { command, scratch, env: loopbackRules(scratch) };
  const before = () => rmSync(scratch.path('.aws/cli'), { recursive: true, force: true });
  const [warm, cold] = [{ theirs }, { theirs: { ...theirs, before } }];
  for (const [build, binary] of Object.entries(INSTALLED)) {
    warm[build] = awsenv('export prod -F process', homeWith(0, binary));
    cold[build] = uncached(awsenv('prod -- true', homeWith(0, binary)));
  }
  const calls = Object.keys(cold).length * (FEW_ROUNDS + 1);
  for (const [work, times, atLeast] of [
    ['cached export', await interleave(warm, FEW_ROUNDS), 8],
    ['uncached launch', await expectingCalls(calls, () => interleave(cold, FEW_ROUNDS)), 1],
  ]) {
    for (const build of Object.keys(INSTALLED)) {
      report(`${build}: ${work}, AWS CLI's time / this`, [times[build], times.theirs], 'ms', { atLeast });
    }
  }
}

async function each() {
  grantTeams(100);
  const home = homeWith(100);
  const loop = { command: ['sh', '-ec', 'for n in $(seq 0 99); do awsenv team-$n -- true; done'], scratch: home };
  aws.delay = 50;
  const times = await interleave([awsenv('each team-* -- true', home), loop].map(uncached), Math.ceil(FEW_ROUNDS / 4));
  aws.delay = 0;
  report('each over 100, times faster than a loop', Object.values(times), 'ms', { atLeast: 5 });
}

/** Each run gets a copy of the config. */
async function copies() {
  grantTeams(100);
  const cases = [5000, 100].map((teams) => awsenv('each team-[1-9]? --refresh -- true', homeWith(teams)));
  const times = await interleave(cases, FEW_ROUNDS);
  report('each --refresh, 90 runs, 5,000 profiles / 100', Object.values(times), 'ms', { atMost: 2 });
}

async function scale() {
  grantTeams(5000);
  const cases = [5000, 500].map((teams) => uncached(awsenv('each team-* -- true', homeWith(teams))));
  const seconds = await expectingCalls(2 * 5500, () => interleave(cases, 1, processorTime));
  report('uncached each, processor time, 5,000 labels / 500', Object.values(seconds), 's', { atMost: 12 });
}

async function expectingCalls(count, work) {
  aws.calls.length = 0;
  const result = await work();
  if (aws.callsTo('GetRoleCredentials').length < count) throw new Error('a cache was hit');
  return result;
}
