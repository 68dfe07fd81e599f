// Adds up vitest's reports. Every outside program is installed in CI, so a skipped test counts as a failed one.

import { existsSync, readFileSync } from 'node:fs';

function testsIn(report) {
  const tests = JSON.parse(readFileSync(report, 'utf8')).testResults.flatMap((file) => file.assertionResults);
  // That step chooses its tests by name, and vitest reports the others as skipped.
  return report.endsWith('fish 4.json') ? tests.filter(({ fullName }) => fullName.includes('fish')) : tests;
}

const [failedSteps, ...reports] = process.argv.slice(2);
const tests = reports
  .filter(existsSync)
  .flatMap(testsIn)
  // The vectors are no part of the repository, and cannot be installed.
  .filter(({ status, title }) => !(status === 'skipped' && title === 'are not beside this checkout'));
const notPassed = tests.filter(({ status }) => status !== 'passed');
for (const { status, fullName } of notPassed) console.log(`${status}: ${fullName}`);

const failed = Math.max(notPassed.length, Number(failedSteps));
console.log(`${tests.length - notPassed.length} passed, ${failed} failed`);
process.exitCode = failed > 0 || tests.length === 0 ? 1 : 0;
