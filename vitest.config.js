import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const { TEST_REPORT, TEST_BUILD, TEST_SCOPE } = process.env;

/** Wine runs Windows's Node, and a simulated keychain needs a preload, which the executable does not take. */
const ONLY_FOR_PACKAGE = ['**/windows*.test.js', '**/simulated-keychain.test.js'];

/** What can differ on another Node, or in the executable. `TEST_SCOPE=runtime` runs these alone. */
const BY_RUNTIME = {
  spawning: ['launch/command', 'launch/each', 'launch/outliving', 'launch/same-account'],
  sandboxes: ['launch/read-only', 'launch/only', 'launch/rivals', 'launch/private-config'],
  agents: ['launch/inside-only', 'launch/keeper', 'launch/agents', 'launch/clients', 'credentials/saved-policy'],
  guards: ['credentials/gate'],
  signals: ['launch/signals'],
  terminals: ['system/questions', 'system/dumb-terminal', 'cli/pick'],
  keychain: ['system/keychain-bus', 'credentials/stores', 'manage/stored-formats'],
  tls: ['aws/network'],
  loader: ['system/standalone', 'system/private-files', 'credentials/cache'],
};
const runtimeFiles = Object.values(BY_RUNTIME).flatMap((names) => names.map((name) => `test/${name}.test.js`));

/** By itself vitest would start these small files last, and the other cores would then stand idle. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const isLong = ({ moduleId }) =>
      /faults-|snippets|folder-tools|self-check|limits|refresh|import-from|network|endpoint|windows|property|terraform|sandboxes|only|clients|keeper/.test(
        moduleId,
      );
    return (await super.sort(files)).toSorted((a, b) => isLong(b) - isLong(a));
  }
}

const project = (name, settings) => ({ extends: true, test: { name, ...settings } });

export default defineConfig({
  test: {
    reporters: TEST_REPORT ? ['default', ['json', { outputFile: TEST_REPORT }]] : ['default'],
    // Tests mostly wait for the processes that they start.
    testTimeout: 120_000,
    hookTimeout: 60_000,
    maxWorkers: Math.min(8, availableParallelism() + 3),
    sequence: { sequencer: LongestFirst },
    projects:
      TEST_SCOPE === 'install'
        ? [project('install', { include: ['.ci/*.test.js'] })]
        : [
            project('unit', { include: TEST_SCOPE === 'runtime' ? [] : ['test/unit/*.test.js'] }),
            project('binary', {
              include: TEST_SCOPE === 'runtime' ? runtimeFiles : ['test/**/*.test.js'],
              exclude: [
                'test/unit/**',
                ...(TEST_BUILD === 'standalone' ? ONLY_FOR_PACKAGE : ['**/standalone.test.js']),
              ],
              globalSetup: 'test/support/code-cache.js',
            }),
          ],
  },
});
