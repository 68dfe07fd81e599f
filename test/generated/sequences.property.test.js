// Random runs of awsenv's commands, some with a fault. After each step, `check.js` compares awsenv with the model.
// For a long run: PROPERTY_RUNS=3000 PROPERTY_SEED=7 npm test -- sequences. A failure lists the steps that led to it.

import fc from 'fast-check';
import { PROPERTY } from '../support/property.js';
import { testWith } from '../support/sandbox.js';
import { KEYRING_PROGRAMS } from '../support/vaults.js';
import { checkWorld } from './sequences/check.js';
import { FAULTS, withFault } from './sequences/faults.js';
import { STEPS } from './sequences/steps.js';
import { World } from './sequences/world.js';

const NAMES = Object.keys(STEPS);

const fault = fc.record({ kind: fc.constantFrom(...FAULTS), at: fc.nat(1000) });
const variation = fc.record({
  choices: fc.array(fc.nat(1000), { minLength: 4, maxLength: 4 }),
  fault: fc.option(fault, { freq: 2, nil: undefined }),
});
const sequence = fc.record({
  settings: fc.record({ env: fc.boolean(), legacy: fc.constantFrom(undefined, true, false) }),
  favourite: fc.nat(1000),
  // Each kind of step comes once, so that even a quick run takes them all.
  names: fc.shuffledSubarray(NAMES, { minLength: NAMES.length }),
  variations: fc.array(variation, { minLength: NAMES.length, maxLength: NAMES.length }),
});

const numRuns = Math.max(2, Math.round(PROPERTY.numRuns / 100));
const sequences = fc.sample(fc.noBias(sequence), { seed: PROPERTY.seed, numRuns });

for (const [index, { settings, favourite, names, variations }] of sequences.entries()) {
  testWith('gpg', ...KEYRING_PROGRAMS)(
    `sequence ${index} of seed ${PROPERTY.seed} keeps each account and each key`,
    { timeout: 600_000 },
    async ({ empty: box }) => {
      const world = new World(box, { ...settings, encrypt: index % 2 === 1, redirects: index % 3 > 0 }, favourite);
      try {
        await world.setUp();
        for (const [place, name] of names.entries()) {
          world.choices = [...variations[place].choices];
          await STEPS[name](world, (work) => withFault(world, variations[place].fault, work));
          await checkWorld(world);
        }
      } catch (error) {
        error.message += `\n\nAfter these steps:\n${world.history.join('\n')}`;
        throw error;
      }
    },
  );
}
