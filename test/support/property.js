const numRuns = Number(process.env.PROPERTY_RUNS ?? 200);

/** Seeded and quick. For a long run: PROPERTY_RUNS=20000 PROPERTY_SEED=7 npm test -- property */
export const PROPERTY = {
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns,
  timeout: Math.max(120_000, numRuns * 500),
};
