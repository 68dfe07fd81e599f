import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const { TEST_REPORT, TEST_BUILD } = process.env;

export default defineConfig({
  test: {
    dir: 'test',
    // The tests under Wine run Windows's Node, and so the npm package.
    exclude: ['**/node_modules/**', TEST_BUILD === 'standalone' ? '**/windows.test.js' : '**/standalone.test.js'],
    reporters: TEST_REPORT ? ['default', ['json', { outputFile: TEST_REPORT }]] : ['default'],
    // Tests mostly wait for the processes that they start.
    testTimeout: 120_000,
    hookTimeout: 60_000,
    maxWorkers: Math.min(8, availableParallelism() + 1),
  },
});
