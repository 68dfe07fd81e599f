import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatTime, parseTime } from '../../src/system/time.ts';
import { PROPERTY } from '../support/property.js';

const { timeout, ...runs } = PROPERTY;

test('a time is written as ISO 8601 in whole seconds, and reads back', { timeout }, () => {
  const property = fc.property(fc.integer({ min: 1000, max: Date.UTC(9999, 0) }), (time) => {
    expect(formatTime(time)).toBe(`${new Date(time).toISOString().slice(0, 19)}Z`);
    expect(parseTime(formatTime(time))).toBe(time - (time % 1000));
  });
  fc.assert(property, runs);
});
