import { expect } from 'vitest';
import { CLIENTS } from '../../support/clients.js';
import { succeeded } from '../../support/sandbox.js';
import { CLIENT_FOLDER, LABELS, TEAM_FOLDER } from './world.js';

/** What differs between any two shells. */
const NOT_THE_USERS = /^(_|SHLVL|TURN|PS1|DIRENV_(DIFF|WATCHES)|PSModulePath|__PWSH.*|__MISE_.*|HOOK_SAVED)$/;

export async function checkShell(world) {
  const { real, twin, now } = world;
  [world.seen, world.seenInTwin] = await Promise.all([real.after(), twin.after()]);
  const stack = now.entries.map((label) => `aws:${label}`).join(' ');
  const isOverridden = real.segment.endsWith('(overridden)');
  const isElsewhere = now.place === CLIENT_FOLDER && now.destination && now.destination.label !== 'dev';
  const mark = isOverridden ? ' (overridden)' : isElsewhere ? " (not this folder's)" : '';
  expect(real.segment, 'the prompt').toBe(stack + mark);
  expect(world.seen.SHELLSTACK).toBe(`vim ${stack}`.trim());

  if (now.destination && !isOverridden) await checkAccount(world);
  const isInDoubt = isOverridden && now.mayBeInDoubt;
  // When something else changes PATH, mise may build it anew from the one that it started with.
  const hasLostPath = now.destination?.label === 'Dev Team:Admin' && !world.seen.PATH.includes(TEAM_FOLDER);
  if (isOverridden && !now.exported && !isInDoubt && !hasLostPath) {
    expect([...now.covered].join(), 'why it is overridden').toMatch(/PROFILE|KEY/);
  }
  // An export is not held against direnv, nor against a start-up file.
  if (now.exported) return;
  checkOtherLabels(world);
  if (now.destination) checkLabel(world, isInDoubt);
  else checkOwnVariables(world);
}

/** A real client finds what a profile leads to. For keys, the stand-in knows whose they are and when they end. */
async function checkAccount({ box, seen, now }) {
  const { account } = LABELS[now.destination.label];
  if (seen.AWS_PROFILE || !seen.AWS_ACCESS_KEY_ID) {
    expect(succeeded(await box.exec(CLIENTS[0].once(box.aws.url), { env: seen })), 'the account').toBe(`${account}\n`);
    return;
  }
  const key = box.keyIn(seen);
  expect([key.account, key.expiresAt > Date.now()], 'the account, and that its key is valid').toEqual([account, true]);
}

/** The values, with whatever is packed into awsenv's own variables. */
function textsOf(env) {
  const unpack = (value) => Buffer.from(value, 'base64url').toString();
  return Object.entries(env).map(([name, value]) => [
    name,
    /^(AWSENV_UNDO|SHELLSTACK_START)$/.test(name) ? unpack(value) : value,
  ]);
}

function checkOtherLabels({ box, seen, now }) {
  const others = Object.entries(LABELS).filter(([label]) => label !== now.destination?.label);
  const keys = [...box.aws.principals.keys.values()];
  const foreign = others.flatMap(([, { account, values }]) => [
    ...Object.values(values),
    ...keys.filter((key) => key.account === account).flatMap(({ id, secret, token }) => [id, secret, token ?? id]),
  ]);
  if (now.destination?.label !== 'Dev Team:Admin') foreign.push(TEAM_FOLDER);
  // A launch's own files lie in a folder that is named like prod's workspace.
  const holds = (text, value) => text.replaceAll(`${box.runtime}/live`, '').includes(value);
  const found = textsOf(seen).filter(([, text]) => foreign.some((value) => holds(text, value)));
  expect(found, 'values of another label').toEqual([]);
}

function checkLabel({ seen, seenInTwin, now, ownSecrets, isInFolder }, isInDoubt) {
  for (const [name, value] of isInDoubt ? [] : Object.entries(LABELS[now.destination.label].values)) {
    const last = (text) => text?.split(':').at(-1);
    if (!now.covered.has(name)) expect(seen[name], `the label's ${name}`).toBe(value);
    else if (!isInFolder) expect(last(seen[name]), `the user's change of ${name}`).toBe(last(seenInTwin[name]));
  }
  const packed = textsOf(seen).filter(([name]) => name.startsWith('AWSENV_'));
  const open = now.covered.has('AWS_ACCESS_KEY_ID') || isInDoubt ? packed : textsOf(seen);
  expect(open.filter(([, text]) => ownSecrets.some((secret) => text.includes(secret)))).toEqual([]);
}

function checkOwnVariables({ seen, seenInTwin, twinBin, unknowable, isInFolder, isPathReordered }) {
  // A launch drops a folder's keys, and --off may have direnv load them again.
  const isReloaded = (name) => isInFolder && /KEY/.test(name) && !(name in seenInTwin);
  const partsOf = (name, value) => {
    const parts = [...new Set(value.split(':'))].filter((part) => part && part !== twinBin);
    return (name === 'PATH' && isPathReordered ? parts.sort() : parts).join(':');
  };
  const comparable = (env) =>
    Object.fromEntries(
      Object.entries(env).flatMap(([name, value]) =>
        NOT_THE_USERS.test(name) || unknowable.has(name) || isReloaded(name) ? [] : [[name, partsOf(name, value)]],
      ),
    );
  expect(comparable(seen), "the user's own variables").toEqual(comparable(seenInTwin));
}
