import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const { TEST_REPORT, TEST_BUILD } = process.env;

/** By itself vitest would start these small files last, and the other cores would then stand idle. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const isLong = ({ moduleId }) =>
      /faults-|snippets|limits|refresh|import-from|network|endpoint|windows/.test(moduleId);
    return (await super.sort(files)).toSorted((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig({
  test: {
    dir: 'test',
    globalSetup: 'test/support/warm-up.js',
    // The tests under Wine run Windows's Node, and so the npm package.
    exclude: ['**/node_modules/**', TEST_BUILD === 'standalone' ? '**/windows.test.js' : '**/standalone.test.js'],
    reporters: TEST_REPORT ? ['default', ['json', { outputFile: TEST_REPORT }]] : ['default'],
    // Tests mostly wait for the processes that they start.
    testTimeout: 120_000,
    hookTimeout: 60_000,
    maxWorkers: Math.min(8, availableParallelism() + 3),
    sequence: { sequencer: LongestFirst },
  },
});
