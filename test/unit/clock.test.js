import { expect, onTestFinished, test, vi } from 'vitest';

test.for([
  ['darwin', /System Settings/],
  ['win32', /in Settings/],
  ['linux', /timedatectl/],
])('the hint for a wrong clock suits %s', async ([platform, advice]) => {
  const real = process.platform;
  onTestFinished(() => void Object.defineProperty(process, 'platform', { value: real }));
  Object.defineProperty(process, 'platform', { value: platform });
  vi.resetModules();
  const { CLOCK_HINT } = await import('../../src/aws/clock.js');
  expect(CLOCK_HINT).toMatch(advice);
  expect(CLOCK_HINT.includes('timedatectl')).toBe(platform === 'linux');
});
