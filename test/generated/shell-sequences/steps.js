// Each step types into both shells, and tells the model. One that does not apply gives false.

import { setTimeout as sleep } from 'node:timers/promises';
import { LABELS, NAMES, TEAM_FOLDER } from './world.js';

const destinationIn = (world) => ({
  label: world.pick(Object.keys(LABELS)),
  refresh: world.pick([false, false, true]),
});
const wordsFor = ({ label, refresh }) => `'${label}'${refresh ? ' --refresh' : ''}`;

function pushShell(world) {
  const { now } = world;
  world.shells.push({ ...now, covered: new Set(now.covered) });
}

async function switchTo(world, words, destination) {
  const { now } = world;
  await world.type(`awsenv switch ${words}`);
  const present = now.exported ? { label: 'dev' } : now.destination;
  const isSame = present?.label === destination?.label && !present?.refresh === !destination?.refresh;
  if (present && !isSame) now.previous = present;
  world.enter(destination, destination ? [...now.entries.slice(0, -1), destination.label] : []);
}

/** direnv takes back what is typed for a variable of its folder, but not once a label has covered that. */
const freeNames = (world) => NAMES.filter((name) => !(world.now.isInFolder && world.folderNames.includes(name)));

export const STEPS = {
  /** From a shell that is in a label, this nests. */
  async launch(world) {
    const destination = destinationIn(world);
    await world.type(`awsenv ${wordsFor(destination)}`);
    pushShell(world);
    world.now.previous = undefined;
    world.enter(destination, [...world.now.entries, destination.label]);
    world.started();
  },

  async exit(world) {
    if (world.shells.length === 1) return false;
    await world.type('exit');
    world.shells.pop();
  },

  switch(world) {
    const destination = destinationIn(world);
    return switchTo(world, wordsFor(destination), destination);
  },

  back: (world) => (world.now.previous ? switchTo(world, '-', world.now.previous) : false),

  off: (world) => switchTo(world, '--off', undefined),

  async newShell(world) {
    const isExec = world.shell !== 'pwsh' && world.pick([true, false]);
    await world.type(`${isExec ? 'exec ' : ''}${world.shell}`);
    if (!isExec) pushShell(world);
    const { now } = world;
    // With no label there is no record to inherit.
    if (!now.destination) now.previous = now.exported && world.startUp.switches ? { label: 'dev' } : undefined;
    world.started();
  },

  exec(world) {
    world.choices = [0];
    return STEPS.newShell(world);
  },

  async set(world) {
    if (freeNames(world).length === 0) return false;
    const name = world.pick(freeNames(world));
    const pairs = world.assignments(name, 'typed');
    const isAppended = name === 'KUBECONFIG' && world.pick([true, false]);
    const { set, append } = world.syntax;
    await world.type(pairs.map(([one, value]) => (isAppended ? append(one, `:${value}`) : set(one, value))).join('; '));
    world.now.covered.add(name);
  },

  async unset(world) {
    // The user's own identity is out of sight under a label, and so is its removal.
    const isHidden = (name) => /PROFILE|KEY/.test(name) && (world.now.destination || world.now.exported);
    const names = freeNames(world).filter((name) => name in world.seen && name in world.seenInTwin && !isHidden(name));
    if (names.length === 0) return false;
    const name = world.pick(names);
    const all = name === 'AWS_ACCESS_KEY_ID' ? [name, 'AWS_SECRET_ACCESS_KEY'] : [name];
    await world.type(all.map(world.syntax.unset).join('; '));
    world.now.covered.add(name);
  },

  async exportLabel(world) {
    // An export replaces the user's own keys for good, unless a label has put those aside.
    if (!world.now.destination || world.now.covered.has('AWS_ACCESS_KEY_ID') || world.pick([true, false])) return false;
    // An export cannot see the PATH that a virtual environment has saved in bash or zsh.
    if (world.now.isActivated && world.seen.PATH.includes(TEAM_FOLDER) && !world.seen._OLD_VIRTUAL_PATH) return false;
    await world.type(world.syntax.exportDev);
    world.now.exported = true;
  },

  async folder(world) {
    if (!world.syntax.direnv) return false;
    const { now, folderNames } = world;
    await world.type(now.isInFolder ? 'cd ~' : 'cd ~/project');
    now.isInFolder = !now.isInFolder;
    const { underFolder } = now;
    now.underFolder = now.isInFolder ? new Set(now.covered) : undefined;
    for (const name of folderNames) {
      if (now.isInFolder || underFolder?.has(name)) now.covered.add(name);
      else now.covered.delete(name);
    }
  },

  async virtualEnvironment(world) {
    await world.type(world.now.isActivated ? 'deactivate' : world.syntax.activate);
    world.now.isActivated = !world.now.isActivated;
  },

  /** The credentials end while the shell waits at its prompt. */
  async expiry(world) {
    const { box, now, real } = world;
    if (!now.destination || now.destination.refresh || now.exported || real.segment.includes('(')) return false;
    await box.ok('lock');
    box.aws.lifetime = 3;
    await world.type('awsenv renew');
    box.aws.lifetime = undefined;
    world.history.push('# the credentials end');
    await sleep(3100);
  },
};
