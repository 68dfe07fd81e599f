import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const { TEST_REPORT } = process.env;

export default defineConfig({
  test: {
    dir: 'test',
    reporters: TEST_REPORT ? ['default', ['json', { outputFile: TEST_REPORT }]] : ['default'],
    // Tests mostly wait for the processes that they start.
    testTimeout: 120_000,
    hookTimeout: 60_000,
    maxWorkers: Math.min(8, availableParallelism() + 1),
  },
});
