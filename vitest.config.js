import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Tests mostly wait for the processes that they start.
  test: { testTimeout: 120_000, hookTimeout: 60_000, maxWorkers: Math.min(8, availableParallelism() + 1) },
});
