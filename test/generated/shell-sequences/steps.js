// Each step types into both shells, and tells the model. One that does not apply gives false.

import { setTimeout as sleep } from 'node:timers/promises';
import { CLIENT_FOLDER, LABELS, NAMES, TEAM_FOLDER } from './world.js';

const destinationIn = (world) => ({
  label: world.pick(Object.keys(LABELS)),
  refresh: world.pick([false, false, true]),
});
const wordsFor = ({ label, refresh }) => `'${label}' --yes${refresh ? ' --refresh' : ''}`;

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
const freeNames = (world) => NAMES.filter((name) => !(world.isInFolder && world.folderNames.includes(name)));

/** `place` is a folder's name, or empty for the home. */
async function goTo(world, place) {
  const { now, folderNames } = world;
  if (place === now.place) return false;
  const [wasInFolder, isSideways] = [world.isInFolder, now.place !== '' && place !== ''];
  // From one folder's tool straight to the next, even the twin's values depend on the order of the hooks.
  if (wasInFolder && isSideways && place !== CLIENT_FOLDER) await goTo(world, '');
  else if (isSideways) now.mayBeInDoubt = true;
  await world.type(`cd ~/${place}`);
  const hasLeft = world.isInFolder;
  now.place = place;
  if (!hasLeft && !world.isInFolder) return;

  const { underFolder } = now;
  now.underFolder = world.isInFolder ? new Set(now.covered) : undefined;
  for (const name of folderNames) {
    if (world.isInFolder || underFolder?.has(name)) now.covered.add(name);
    else now.covered.delete(name);
  }
}

export const STEPS = {
  /** From a shell that is in a label, this nests. */
  async launch(world) {
    const destination = destinationIn(world);
    // PowerShell has no function that could hand that record to a launch.
    if (world.shell === 'pwsh' && !world.now.destination && world.isUnderOtherTool) return false;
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

  back: (world) => (world.now.previous ? switchTo(world, '- --yes', world.now.previous) : false),

  off: (world) => switchTo(world, '--off', undefined),

  async newShell(world) {
    // With no label there is no record to inherit, so a new shell cannot know what the tool has saved.
    if (!world.now.destination && world.isUnderOtherTool) return false;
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

  direnvFolder: (world) => Boolean(world.syntax.direnv) && goTo(world, 'project'),

  miseFolder: (world) => goTo(world, 'mise'),

  hookFolder: (world) => goTo(world, 'hook'),

  clientFolder: (world) => goTo(world, CLIENT_FOLDER),

  home: (world) => goTo(world, ''),

  /** As a clean-up alias does. The stand-in's address is set again. */
  async clear(world) {
    const { now, syntax, box } = world;
    if (world.isInFolder || now.exported) return false;
    const kept = ['AWS_ENDPOINT_URL', 'AWS_EC2_METADATA_DISABLED'].map((name) => syntax.set(name, box.env[name]));
    await world.type([syntax.clearAws, ...kept].join('; '));
    if (!now.destination) return;
    for (const name of ['AWS_REGION', 'AWS_PROFILE', 'AWS_ACCESS_KEY_ID']) now.covered.add(name);
    for (const name of ['AWS_PROFILE', 'AWS_ACCESS_KEY_ID']) world.cannotKnow(name);
    now.mayBeInDoubt = true;
  },

  async source(world) {
    const { now, syntax, box } = world;
    if (now.isActivated || now.exported) return false;
    await world.type(syntax.loadFile(box.path(syntax.rc)));
    world.started();
    // The file's value is known for the file's only where it is the one that the user had before the label.
    now.mayBeInDoubt = Boolean(now.destination);
    if (world.real.segment.endsWith('(overridden)')) for (const name of world.startUp.names) now.covered.add(name);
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
