// The prompt's verdict on one variable, by what it held, what it holds, and how the folder has changed.

import { expect, test } from 'vitest';
import { moveBetween } from '../../src/launch/shell/folder-move.js';
import { Review } from '../../src/launch/shell/review.js';
import { digest } from '../../src/system/digest.js';

/** The shell was in /no/a, where its label came. */
const MOVES = { stays: '/no/a', down: '/no/a/b', up: '/no', aside: '/no/other' };

function verdict({ move, now, last = 'label', own, earlier, typed = {}, fromFiles = [] }) {
  const withName = (value) => (value === undefined ? {} : { NAME: value });
  const ofEarlier = {
    label: 'prod',
    keyDigests: [],
    digests: { NAME: digest('earlier') },
    covered: earlier === 'covered' ? ['NAME'] : [],
    own: { variables: { NAME: 'outside' } },
  };
  const record = { given: { NAME: 'label' }, own: { variables: withName(own) }, earlier: earlier && [ofEarlier] };
  const left = { label: { AWSENV_LABEL: 'dev', NAME: 'label' }, differing: { NAME: last }, typed, fromFiles };
  const scene = { left, move: moveBetween('/no/a', MOVES[move], '/no/a') };
  const review = new Review(withName(now), record, scene).run(['NAME']);
  const again = new Review(withName(now), review.record, scene).run(['NAME']);
  return {
    value: review.env.NAME,
    own: review.record.own.variables.NAME,
    isInDoubt: review.inDoubt.length > 0,
    isTakenOutAgain: again.takenOut.size > 0,
  };
}

// prettier-ignore
test.for([
  [{ move: 'up', now: 'earlier', own: 'folder', earlier: 'covered' }, { value: 'label', own: 'outside', isTakenOutAgain: true }],
  [{ move: 'down', now: 'earlier', earlier: 'covered' }, { value: 'label', own: 'outside', isTakenOutAgain: true }],
  [{ move: 'aside', now: 'earlier', earlier: 'moved' }, { value: 'label', own: 'outside' }],
  [{ move: 'down', now: 'earlier', earlier: 'moved' }, { value: 'earlier' }],
  [{ move: 'stays', now: 'earlier', earlier: 'covered' }, { value: 'earlier' }],
  [{ move: 'down', now: 'folder', own: 'mine' }, { value: 'folder', own: 'mine' }],
  [{ move: 'aside', now: 'folder' }, { value: 'folder' }],
  [{ move: 'aside', now: 'either', own: 'mine' }, { value: 'either', own: 'mine', isInDoubt: true }],
  [{ move: 'up', now: 'mine', own: 'folder' }, { value: 'label', own: 'mine' }],
  [{ move: 'aside', now: undefined, own: 'folder' }, { value: 'label' }],
  [{ move: 'down', now: undefined, own: 'mine' }, { own: 'mine', isInDoubt: true }],
  [{ move: 'up', now: undefined, last: 'folder', own: 'mine' }, { value: 'label', own: 'mine' }],
  [{ move: 'up', now: 'mine', last: 'folder', own: 'mine' }, { value: 'label', own: 'mine' }],
  [{ move: 'up', now: undefined, last: 'folder', typed: { NAME: null } }, {}],
  [{ move: 'up', now: 'typed', last: 'folder', own: 'mine', typed: { NAME: 'typed' } }, { value: 'typed', own: 'mine' }],
  [{ move: 'down', now: 'folder', last: 'typed', own: 'mine', typed: { NAME: 'typed' } }, { value: 'folder', own: 'mine' }],
  [{ move: 'up', now: 'mine', last: 'again', own: 'folder', typed: { NAME: 'again' } }, { value: 'mine', own: 'folder', isInDoubt: true }],
  [{ move: 'up', now: 'mine', last: 'folder', own: 'folder' }, { value: 'mine', own: 'folder', isInDoubt: true }],
  [{ move: 'up', now: 'label-and-more', own: 'mine' }, { value: 'label-and-more', own: 'mine' }],
  [{ move: 'stays', now: 'mine', own: 'mine' }, { value: 'mine', own: 'mine' }],
  [{ move: 'stays', now: 'mine', own: 'mine', fromFiles: ['NAME'] }, { value: 'mine', own: 'mine', isInDoubt: true }],
])('%j', ([scene, expected]) => {
  expect(verdict(scene)).toEqual({ isInDoubt: false, isTakenOutAgain: false, ...expected });
});
