// Each step does one thing and brings the model up to date. `faulty` runs its main command under the step's fault.
// Where a fault has stopped a command, the model takes the old state or the new one, whichever it finds, and no third.

import { expect } from 'vitest';
import { agentProfile, keyIn, policiesOf, PRINT, READ_ONLY_ACCESS } from '../../support/only.js';
import { arnIn } from '../../support/pasted.js';
import { parseVariables } from '../../support/sandbox.js';
import { withKey } from '../../support/vaults.js';
import {
  askAsClient,
  checkLabels,
  checkRunning,
  checkTeamGuards,
  expectLabel,
  expectSettings,
  readStoredKey,
} from './check.js';
import { STORES } from './world.js';

export const STEPS = {
  add: (world, faulty) =>
    replaceKey(world, faulty, (name, key, env) =>
      world.awsenv(['add', name, '--env', '--yes', ...STORES[name]], { env: { ...withKey(key).env, ...env } }),
    ),

  import: (world, faulty) =>
    replaceKey(world, faulty, (name, { id, secret }, env) => {
      const input = `Access key ID,Secret access key\n${id},${secret}\n`;
      return world.awsenv(['import', '-', '--label', name, '--yes', ...STORES[name]], { env, input });
    }),

  async 'import --from credentials'(world, faulty) {
    const key = [...world.inPlainFile].at(-1);
    const isDone = await run(world, faulty, ['import', '--from', 'credentials', 'plain', '--yes']);
    const isMoved = !world.box.read('.aws/credentials').includes(key.secret);
    if (isDone) expect(isMoved, 'whether the key has left the file').toBe(true);
    if (isMoved || (await readStoredKey(world, 'plain'))) world.stored.set('plain', key);
    if (isMoved) for (const keys of [world.inPlainFile, world.untouchable]) keys.delete(key);
    const { key: reached, why } = await askAsClient(world, 'plain');
    expectLabel(world, 'plain', reached, why);
  },

  rotate,
  'rotate again': rotate,

  async 'a second key'(world, faulty) {
    const key = world.stored.get(world.choose(storedLabels(world)));
    const isFull = !key || world.aws.principals.keysOf(key).length > 1;
    const spare = isFull ? undefined : world.aws.principals.addKey(key);
    if (spare) world.history.push(`the user makes a second key in ${key.account}`);
    if (spare) world.untouchable.add(spare);
    await rotate(world, faulty);
  },

  async remove(world, faulty) {
    const name = world.choose(storedLabels(world));
    if (!name) return;
    const isDone = await run(world, faulty, ['remove', name, '--yes']);
    if (!isDone && (await readStoredKey(world, name))) return;
    world.untouchable.add(world.stored.get(name));
    world.stored.delete(name);
    world.labels.delete(name);
  },

  use,
  'use again': use,
  'use --undo': (world, faulty) => world.used && changeDefault(world, faulty, undefined),

  async 'sync --prune'(world, faulty) {
    const { accounts } = world.aws.sso;
    const [revoked] = accounts.splice(accounts.indexOf(world.choose(accounts)), 1);
    // A namesake of the old account must not inherit its label.
    world.grant(world.choose([revoked.name, 'Gamma']));
    world.history.push(`access to ${revoked.id} ends, and ${JSON.stringify(accounts.at(-1))} is new`);
    const isDone = await run(world, faulty, ['sync', '--prune'], world.isSignedIn === true);
    world.adoptSynced();
    if (!isDone) return;
    const synced = [...world.labels].filter(([, { isSso }]) => isSso);
    const needless = synced.filter(([name, { account }]) => !world.isGranted(account) && !world.isNeeded(name));
    expect(needless, 'the labels that were not pruned').toEqual([]);
    expect(synced.map(([, { account }]) => account)).toEqual(expect.arrayContaining(accounts.map(({ id }) => id)));
  },

  'sync --rename': renameSynced,
  'sync --rename again': renameSynced,

  "the team's folder changes": changeTeam,
  "the team's folder changes again": changeTeam,

  'a pattern in awsenv.ini': (world) => world.addRule(world.choose(['on-*', 'ring', 'sea*', 'helped'])),
  'an account in awsenv.ini': (world) => world.addRule(world.meaningOf(world.choose(world.names())).account),

  /** It stops a launch, and no renewal of what runs already. */
  async 'a guard in awsenv.ini'(world) {
    const { box } = world;
    const name = world.choose(world.names());
    const rules = box.read('.aws/awsenv.ini');
    box.append('.aws/awsenv.ini', `[${world.choose(['*', world.meaningOf(name).account])}]\nawsenv_confirm = true\n`);
    const { status, stderr } = await world.awsenv([name, '--', 'true']);
    expect(status).toBe(125);
    if (world.works(name)) expect(stderr).toContain('needs confirmation');
    await checkRunning(world);
    box.write('.aws/awsenv.ini', rules);
  },

  lock: (world, faulty) => run(world, faulty, ['lock', ...world.choose([[], [world.choose(usable(world))]])]),

  async login(world, faulty) {
    const isDone = await run(world, faulty, ['login', 'corp']);
    world.isSignedIn = isDone || world.isSignedIn || undefined;
  },

  async logout(world, faulty) {
    const isDone = await run(world, faulty, ['logout']);
    for (const kind of ['encrypted', 'plain']) {
      world.signedIn[kind] = isDone ? false : world.signedIn[kind] && undefined;
    }
  },

  async launch(world, faulty) {
    const name = world.choose([...world.names(), 'default']);
    const option = world.choose(['--min-ttl=2h', '--no-cache', '--no-session']);
    const { stdout, stderr, struck } = await faulty((env) => world.awsenv([name, option, '--', 'env', '-0'], { env }));
    const key = world.aws.principals.keys.get(parseVariables(stdout).AWS_ACCESS_KEY_ID);
    if (key || !struck) expectLabel(world, name, key, stderr);
  },

  async '--only'(world, faulty) {
    const name = world.choose([...world.names(), 'default']);
    const line = [name, '--only', '--', ...PRINT];
    const { stdout, stderr, struck } = await faulty((env) => world.awsenv(line, { env }));
    const key = stdout ? keyIn(world.aws, stdout) : undefined;
    if (key || !struck) expectLabel(world, name, key, stderr);
  },

  /** An awsenv inside gives each of the two from the folder, and the check after the step sees that it changed nothing. */
  async '--also'(world, faulty) {
    const names = [world.choose(usable(world)), world.choose(usable(world))];
    const changes = `awsenv use $0; awsenv remove $0 --yes; awsenv rotate $0 --yes; awsenv logout`;
    const script = `{ ${changes}; } 2>/dev/null; for name in $0 $1; do awsenv export $name -F process; done`;
    const line = [names[0], '--only', '--also', names[1], '--', 'sh', '-c', script, ...names];
    const { stdout, stderr, struck } = await faulty((env) => world.awsenv(line, { env }));
    const keys = (stdout.match(/A[KS]IA\w+/g) ?? []).map((id) => world.aws.principals.keys.get(id));
    if (keys.length === 2 || !struck) names.forEach((name, at) => expectLabel(world, name, keys[at], stderr));
  },

  /** The alias is gone after the step, so that the model need not follow it. */
  async 'a saved policy'(world) {
    const name = world.choose(usable(world));
    const config = world.box.read('.aws/config');
    world.box.append('.aws/config', `\n${agentProfile(name)}awsenv_only = true\n`);
    const { status, stdout, stderr } = await world.awsenv(['agent', '--', ...PRINT]);
    world.box.write('.aws/config', config);
    if (!world.meaningOf(name).source) {
      return expect([status, stderr]).toEqual([125, expect.stringContaining('cannot narrow')]);
    }
    const key = status === 0 ? keyIn(world.aws, stdout) : undefined;
    expectLabel(world, name, key, stderr);
    expect(policiesOf(key)).toEqual([READ_ONLY_ACCESS]);
  },

  /** The keys are gone after the step, so that the model need not follow them. */
  async 'export --save'(world, faulty) {
    const name = world.choose([...usable(world), 'default']);
    const before = world.box.read('.aws/credentials');
    const isDone = await run(world, faulty, ['export', name, '--save', 'saved'], world.works(name) === true);
    const { key, why } = await askAsClient(world, 'saved');
    if (isDone || key) expectLabel(world, name, key, why);
    expect(key && !key.token, 'whether the saved key is long-term').toBeFalsy();
    await checkLabels(world);
    await world.box.ok(['lock', ...(key ? world.choose([[], [name], ['saved']]) : [])]);
    expect(world.box.read('.aws/credentials')).toBe(before);
  },

  /** Several labels of one account need a choice, and a key's account may be unknown. Either opens nothing. */
  async 'console --to ARN'(world) {
    const { account, isSso } = world.meaningOf(world.choose(usable(world)));
    const { stdout, stderr } = await world.awsenv(['console', '--to', arnIn(account), '--print']);
    if (!stdout) return expect(stderr).toMatch(isSso ? /must be chosen/ : /must be chosen|no label is known/);
    const key = world.aws.signIn.consoleTokens.get(new URL(stdout).searchParams.get('SigninToken'));
    expect(key.account, 'the account of the console').toBe(account);
  },

  'a new command or shell': (world) => world.start(world.choose(['command', 'shell']), world.choose(usable(world))),

  /** The check after each step renews too, but mostly from the cache and never with a fault. */
  async renewal(world, faulty) {
    await world.box.ok('lock');
    const { command, shell } = world;
    const renew = world.choose([(env) => command.askForCredentials(env), (env) => shell.run('awsenv_renew', env)]);
    const { stdout } = await faulty(async (env) => world.noted('awsenv lock, and a renewal', await renew(env)));
    const key = stdout && world.aws.principals.keys.get(JSON.parse(stdout).AccessKeyId);
    if (key) expect(key.account, 'the account of the renewal').toBe(command.origin.account);
  },

  switch: switchShell,
  'switch again': switchShell,

  async 'the helper changes its account'(world) {
    world.repointHelper();
    world.history.push('the helper of helped gives another account');
    await world.box.ok('lock helped');
  },

  'awsenv_encrypt changes': switchSetting,
  'awsenv_encrypt changes again': switchSetting,
  'AWSENV_ENCRYPT changes': switchVariable,
  'AWSENV_ENCRYPT changes again': switchVariable,
};

async function renameSynced(world, faulty) {
  const template = [...world.readSynced().keys()].some((name) => /^\d/.test(name)) ? '{account}-{role}' : '{id}-{role}';
  const isDone = await run(world, faulty, ['sync', '--rename', '--name', template, '--yes'], world.isSignedIn === true);
  world.adoptRenames();
  world.adoptSynced();
  for (const [name, account] of isDone ? world.readSynced() : []) {
    if (world.isGranted(account)) expect(name.startsWith(account), name).toBe(template.startsWith('{id}'));
  }
}

/** The copies are made before a portal is asked, so a second run brings them whether or not the user is signed in. */
async function changeTeam(world, faulty) {
  const sources = world.names().filter((name) => world.meaningOf(name).isSso);
  world.changeTeamFolder(world.choose([...sources, 'default']));
  const words = ['sync', '--prune', '--yes'];
  const isDone = await run(world, faulty, words, world.isSignedIn === true);
  await checkTeamGuards(world);
  if (!isDone) await world.awsenv(words);
  world.adoptSynced();
}

function switchSetting(world) {
  const { settings, box } = world;
  box.edit('.aws/config', `awsenv_encrypt = ${settings.encrypt}`, `awsenv_encrypt = ${!settings.encrypt}`);
  settings.encrypt = !settings.encrypt;
  world.issuedInClear = new Set(world.temporarySecrets());
  world.history.push(`awsenv_encrypt = ${settings.encrypt}`);
}

/** For the commands from here on. Those that are running keep what they started with. */
function switchVariable(world) {
  world.box.env.AWSENV_ENCRYPT = world.box.env.AWSENV_ENCRYPT ? undefined : '1';
  world.history.push(`AWSENV_ENCRYPT=${world.box.env.AWSENV_ENCRYPT ?? ''}`);
}

/** The labels that launch for certain. */
const usable = (world) => world.names().filter((name) => world.works(name));

/** The labels that mean a stored key. Until `import` has moved it, `plain` means the one in the file. */
const storedLabels = (world) => [...world.stored].flatMap(([name, key]) => (world.inPlainFile.has(key) ? [] : name));

/** Tells whether the command succeeded, which it must unless a fault struck or the model has its doubts. */
async function run(world, faulty, words, mustWork = true) {
  return expectSuccess(await faulty((env) => world.awsenv(words, { env })), mustWork);
}

function expectSuccess({ status, stderr, struck }, mustWork) {
  if (mustWork && !struck) expect(status, stderr).toBe(0);
  return status === 0;
}

async function replaceKey(world, faulty, storeKey) {
  const name = world.choose(['ring', 'sealed']);
  const [old, key] = [world.stored.get(name), world.newUser()];
  const isDone = expectSuccess(await faulty((env) => storeKey(name, key, env)), true);
  if (!isDone && (await readStoredKey(world, name)) !== key) return;
  if (old) world.untouchable.add(old);
  world.store(name, key);
}

/** With two keys at AWS, `rotate` may refuse. The label keeps its account, so its running commands must go on. */
async function rotate(world, faulty) {
  const name = world.choose(storedLabels(world));
  if (!name) return;
  const old = world.stored.get(name);
  const liveKeys = () => world.aws.principals.keysOf(old);
  const hasRoom = liveKeys().length === 1;
  const isDone = await run(world, faulty, ['rotate', name, '--yes'], hasRoom);
  const key = await readStoredKey(world, name);
  expect(key?.arn, `the user of ${name}`).toBe(old.arn);
  if (isDone && hasRoom) expect(liveKeys(), 'the keys that are left').not.toContain(old);
  world.stored.set(name, key);
}

function use(world, faulty) {
  return changeDefault(world, faulty, world.choose(usable(world)));
}

/** A failure that awsenv lives to report changes nothing. After a kill, the same command is run again. */
async function changeDefault(world, faulty, label) {
  const words = label ? ['use', label] : ['use', '--undo'];
  const result = await faulty((env) => world.awsenv(words, { env }));
  if (expectSuccess(result, true)) world.used = label;
  if (result.struck !== 'kill') return;
  const { key, why } = await askAsClient(world, 'default');
  const before = world.meaningOf('default');
  world.used = label;
  if (key) expect([before?.account, world.meaningOf('default').account], why).toContain(key.account);
  const { status, stderr } = await world.awsenv(words);
  if (label) expect(status, stderr).toBe(0);
}

/** A switch that fails changes nothing, which the check after the step sees. */
async function switchShell(world, faulty) {
  const { shell } = world;
  const word = world.choose([...world.names(), '--off', ...(shell.previous ? ['-', '-'] : [])]);
  const label = word === '--off' ? undefined : word === '-' ? shell.previous : word;
  const line = `awsenv switch ${word}`;
  const result = await faulty(async (env) => world.noted(line, await shell.run(line, env)));
  if (!expectSuccess(result, !label || world.works(label, shell))) return;
  // Which label `-` means after a switch to the same one, or after --off twice, is left open.
  shell.previous = shell.origin?.label === label ? undefined : shell.origin?.label;
  shell.origin = label && { label, ...world.meaningOf(label) };
  if (label) expectSettings(world, label, shell.origin.account, await shell.variables(), shell);
}
