// Draws where a guard is written, how an account is reached, and a command. The model is `covers`, and the two
// expectations at the end. For a long run: PROPERTY_RUNS=5000 PROPERTY_SEED=7 npm test -- guards.property

import fc from 'fast-check';
import { expect, vi } from 'vitest';
import { policiesOf, READ_ONLY_ACCESS } from '../support/only.js';
import { PROPERTY } from '../support/property.js';
import { test } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';
import { COMMANDS } from './guards/commands.js';
import { outside } from './guards/outside.js';
import { ACCOUNTS, PLACES, REACHES, World } from './guards/world.js';

// Only what would leave this process is replaced: the output, the command, and the handlers for its signals.
vi.mock('../../src/system/terminal/streams.ts', async (original) => {
  const { outside } = await import('./guards/outside.js');
  const real = await original();
  const writeAll = (to, content) => (to > 2 ? real.writeAll(to, content) : (outside.text[to] += content));
  return { ...real, writeAll };
});
vi.mock('../../src/launch/child/spawn.ts', async () => ({ runChild: (await import('./guards/outside.js')).runChild }));
vi.mock('../../src/launch/child/signal-relay.ts', () => ({ SignalRelay: class {}, handlePendingSignals() {} }));

const draw = fc.record({
  reach: fc.constantFrom(...Object.keys(REACHES)),
  guards: fc.uniqueArray(fc.record({ place: fc.constantFrom(...Object.keys(PLACES)), isForIt: fc.boolean() }), {
    minLength: 1,
    maxLength: 2,
    // The nearer of two folders would replace the other's accounts, and the user's exemption a team's guard.
    selector: ({ place }) => (place.includes('folder') ? 'folder' : /team|all labels/.test(place) ? 'team' : place),
  }),
  command: fc.constantFrom(...Object.keys(COMMANDS)),
  isCold: fc.boolean(),
  isStsOff: fc.integer({ min: 0, max: 5 }).map((number) => number === 0),
});

/** Whether a guard covers the label or the account that is really reached. One that is unknown may be any. */
function covers({ place, isForIt }, isAccountKnown) {
  return isForIt || (!isAccountKnown && PLACES[place].isByAccount);
}

// A draw is up to three whole launches, and they share the cores with every other test.
const numRuns = Math.ceil(PROPERTY.numRuns / 2);

test('a guard holds on every way in', { timeout: numRuns * 6000 }, async ({ aws }) => {
  vi.spyOn(process, 'on').mockReturnValue(process);
  aws.sso.accounts = Object.values(ACCOUNTS).map((id) => ({ id, name: id, roles: ['Admin'] }));

  async function check(world, { reach, guards, command, isCold, isStsOff }) {
    const way = REACHES[reach](world);
    const run = (words) => COMMANDS[command](world, [way.label, ...(way.options ?? []), ...words]);
    fc.pre(!way.options || !COMMANDS[command].takesNoRole);
    delete aws.before.GetCallerIdentity;
    if (!isCold) await COMMANDS.launch(world, [way.label, ...(way.options ?? [])]);
    if (isStsOff) aws.before.GetCallerIdentity = () => Promise.reject(new Refused(403, 'AccessDenied'));
    for (const { place, isForIt } of guards) PLACES[place].write(world, way, isForIt);
    world.writeVariables();

    // STS is needed for a label's account, but the folder looks only at the role of --role-arn.
    const isKnown = ({ place } = {}) => way.isProven || !isStsOff || (way.options && place?.includes('folder'));
    const isGuarded = guards.some((guard) => covers(guard, isKnown(guard)));
    const unasked = await run([]);
    expect(unasked.key?.account, outside.text[2]).toBe(isGuarded ? undefined : ACCOUNTS.reached);
    if (isGuarded) expect(outside.text[2]).toContain('needs confirmation');

    if (COMMANDS[command].takesNoYes) return;
    const { key, variables } = await run(['--yes']);
    expect(key?.account, outside.text[2]).toBe(ACCOUNTS.reached);
    if (variables) expect(world.accountsIn(variables)).toEqual(isKnown() || way.options ? [ACCOUNTS.reached] : []);
  }

  const property = fc.asyncProperty(draw, async (drawn) => {
    const world = new World(aws);
    await check(world, drawn).finally(() => world.remove());
  });
  await fc.assert(property, { seed: PROPERTY.seed, numRuns });
});

const SAVED = `awsenv_policy_arn = ${READ_ONLY_ACCESS}\n`;
/** Each leads the label `live` to the role `full`, and narrows it somewhere on the way. */
const NARROWINGS = {
  'beside the role': (role) => `[profile live]\n${role}${SAVED}`,
  'in an alias': (role) => `[profile full]\n${role}[profile live]\nsource_profile = full\n${SAVED}`,
  'behind an alias': (role) => `[profile full]\n${role}${SAVED}[profile live]\nsource_profile = full\n`,
  'in an include': (role) => `[profile less]\n${SAVED}[profile live]\n${role}include_profile = less\n`,
};

test.for(Object.keys(NARROWINGS))('a policy saved %s holds on every way in', async (place, { aws }) => {
  vi.spyOn(process, 'on').mockReturnValue(process);
  aws.sso.accounts = [{ id: ACCOUNTS.reached, name: 'Reached', roles: ['Admin'] }];
  const role = `role_arn = ${aws.principals.addRole(ACCOUNTS.reached, 'full')}\nsource_profile = base\n`;
  for (const [name, command] of Object.entries(COMMANDS)) {
    const world = new World(aws);
    world.append('.aws/config', NARROWINGS[place](role));
    const { key } = await command(world, ['live']).finally(() => world.remove());
    expect(key && policiesOf(key), `${name}: ${outside.text[2]}`).toEqual([READ_ONLY_ACCESS]);
  }
});
