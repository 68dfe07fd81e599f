import { nearNames, UnknownLabel } from '../profiles/missing-label.js';
import { withHint } from '../system/errors.js';
import { joinWords } from '../system/processes/words.js';
import { COMMANDS } from './grammar.js';

/** What people type who know another tool, or guess. */
const HABITS = new Map([
  ['get', 'awsenv export LABEL, or awsenv current'],
  ['set', 'awsenv switch LABEL for this shell, or awsenv use LABEL for every program'],
  ['unset', 'awsenv switch --off'],
  ['exec', 'awsenv LABEL -- COMMAND, also spelled awsenv run'],
  ['assume', 'awsenv switch LABEL, or awsenv pick'],
  ['shell', 'awsenv LABEL'],
  ['refresh', 'awsenv renew'],
  ['version', 'awsenv --version'],
  ['ls', 'awsenv list'],
  ['rm', 'awsenv remove LABEL'],
  ['clear', 'awsenv lock'],
  ['whoami', 'awsenv current --verify'],
  ['status', 'awsenv current'],
  ['open', 'awsenv console LABEL'],
  ['configure', 'awsenv sync URL, or awsenv add LABEL'],
]);

/** An unknown label may have been meant as a command. */
export function withMeantCommand(error: unknown, word: string): unknown {
  if (!(error instanceof UnknownLabel) || error.label !== word) return error;
  if (word.startsWith('https://')) return withHint(error, `If that is a start URL: awsenv sync ${joinWords([word])}`);
  const commands = Object.keys(COMMANDS);
  const isGuessed = word.length > 3 && !commands.includes(word) && !error.hasGuess;
  const near = isGuessed && (commands.find((name) => name.startsWith(word)) ?? nearNames(word, commands)[0]);
  const meant = HABITS.get(word) ?? (near && `awsenv ${near}`);
  return meant ? withHint(error, `If you meant a command: ${meant}`) : error;
}
