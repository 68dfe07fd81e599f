// Random steps in each real shell, with a generated start-up file. After each step, `check.js` compares the shell with
// its prompt, and with a twin that takes the same steps without awsenv.
// For a long run: PROPERTY_RUNS=3000 PROPERTY_SEED=7 npm test -- shell-sequences. A failure lists the lines typed.

import fc from 'fast-check';
import { MISE, programOf, SHELLS } from '../shell/shells.js';
import { PROPERTY } from '../support/property.js';
import { testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS } from '../support/vaults.js';
import { checkShell } from './shell-sequences/check.js';
import { STEPS } from './shell-sequences/steps.js';
import { NAMES, World } from './shell-sequences/world.js';

const choices = fc.array(fc.nat(1000), { minLength: 3, maxLength: 3 });
// A step that can only follow another needs more than one chance. An expiry takes seconds, so it has one.
const names = [
  ...Object.keys(STEPS),
  ...Object.keys(STEPS).filter((name) => name !== 'expiry'),
  'switch',
  'switch',
  'home',
];
const sequence = fc.record({
  startUp: fc.record({
    names: fc.subarray(NAMES),
    appends: fc.boolean(),
    switches: fc.constantFrom(false, false, true),
    order: fc.shuffledSubarray(['exports', 'init', 'direnv', 'mise', 'hook'], { minLength: 5 }),
  }),
  folderNames: fc.subarray(NAMES, { minLength: 1 }),
  steps: fc.shuffledSubarray(names, { minLength: names.length }),
  variations: fc.array(choices, { minLength: names.length, maxLength: names.length }),
});

const numRuns = Math.max(1, Math.round(PROPERTY.numRuns / 100));

for (const [place, shell] of Object.keys(SHELLS).entries()) {
  // PowerShell is slow to start, and has neither `exec` nor direnv.
  const runs = shell === 'pwsh' ? Math.ceil(numRuns / 3) : numRuns;
  const sequences = fc.sample(fc.noBias(sequence), { seed: PROPERTY.seed * 10 + place, numRuns: runs });
  for (const [index, { steps, variations, ...setUp }] of sequences.entries()) {
    testWith(
      programOf(shell),
      'direnv',
      MISE,
      'python3',
      ...KEYRING_PROGRAMS,
    )(
      `${shell} is in one label through sequence ${index} of seed ${PROPERTY.seed}`,
      { timeout: 600_000 },
      async ({ box }) => {
        const world = new World(box, shell, setUp);
        try {
          await world.setUp({ isEncrypted: (index + place) % 4 === 2 });
          await checkShell(world);
          for (const [turn, name] of [...steps, 'off'].entries()) {
            world.choices = [...(variations[turn] ?? [])];
            if ((await STEPS[name](world)) !== false) await checkShell(world);
          }
        } catch (error) {
          error.message += `\n\nAfter these lines:\n${world.history.join('\n')}`;
          error.message += `\n\nThe end of the screen:\n${world.real?.terminal.text.replace(/ {9,}/g, '').slice(-1500)}`;
          throw error;
        }
      },
    );
  }
}
