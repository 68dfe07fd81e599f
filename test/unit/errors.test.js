import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { attempt, Failure } from '../../src/system/errors.js';

const fail = (error) => () => {
  throw error;
};

test.for([
  ['a missing file', () => readFileSync('/no/such/file')],
  ['a NUL in a path', () => readFileSync('a\0b')],
  ['bad JSON', () => JSON.parse('{')],
  ['a bad URL', () => new URL('http://')],
  ['bad UTF-8', () => new TextDecoder('utf-8', { fatal: true }).decode(Buffer.from([0xff]))],
  ['a Failure', fail(new Failure('no'))],
])('attempt passes over %s', ([, work]) => {
  expect(attempt(work)).toBeUndefined();
});

test.for([
  ['a call of undefined', () => ({}).missing()],
  ['an argument of the wrong type', () => readFileSync({})],
  ['an unknown name', fail(new ReferenceError('x is not defined'))],
])('attempt lets %s through', ([, work]) => {
  expect(() => attempt(work)).toThrow();
});
