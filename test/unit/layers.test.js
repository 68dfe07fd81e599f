// How the user's own identity comes back from under a label, and what a label leaves of it.

import { expect, test } from 'vitest';
import { coverWith, hasIdentity, withEarlierIdentity } from '../../src/launch/environment/layers.ts';

const OLD = { AWS_ACCESS_KEY_ID: 'old', AWS_SECRET_ACCESS_KEY: 'old', AWS_SESSION_TOKEN: 'old' };
const NEW = { AWS_ACCESS_KEY_ID: 'new', AWS_SECRET_ACCESS_KEY: 'new' };

test.for([
  ['the earlier key comes back whole', {}, OLD, OLD],
  ['an old token is not mixed with a new key', NEW, OLD, NEW],
  ['a profile comes back beside a new key', NEW, { ...OLD, AWS_PROFILE: 'old' }, { ...NEW, AWS_PROFILE: 'old' }],
  ['a profile that was set since wins', { AWS_PROFILE: 'new' }, { AWS_PROFILE: 'old' }, { AWS_PROFILE: 'new' }],
  ['what chooses no identity does not come back this way', {}, { KUBECONFIG: 'old' }, {}],
])('%s', ([, present, earlier, expected]) => {
  expect(withEarlierIdentity(present, earlier)).toEqual(expected);
});

test('a label leaves nothing of the user’s key', () => {
  expect(coverWith({ variables: { ...OLD, AWS_PROFILE: 'old', EDITOR: 'vi' } }, NEW)).toEqual({ ...NEW, EDITOR: 'vi' });
});

test.for([
  [NEW, true],
  [{ AWS_ACCESS_KEY_ID: '' }, false],
  [{ AWS_BEARER_TOKEN_BEDROCK: 'kept' }, false],
])('%j is an identity: %s', ([variables, expected]) => {
  expect(hasIdentity(variables)).toBe(expected);
});
