import { nearNames, UnknownLabel } from '../profiles/missing-label.js';
import { COMMAND_WORDS } from '../system/command-words.js';
import { withHint } from '../system/errors.js';

/** What people type who know another tool, or guess. */
const HABITS = new Map([
  ['get', 'awsenv export LABEL, or awsenv current'],
  ['set', 'awsenv use LABEL'],
  ['switch', 'awsenv use LABEL'],
  ['exec', 'awsenv LABEL -- COMMAND, also spelled awsenv run'],
  ['assume', 'awsenv LABEL, or awsenv pick'],
  ['shell', 'awsenv LABEL'],
  ['version', 'awsenv --version'],
  ['ls', 'awsenv list'],
  ['rm', 'awsenv remove LABEL'],
  ['clear', 'awsenv lock'],
  ['whoami', 'awsenv current --verify'],
  ['status', 'awsenv current'],
  ['open', 'awsenv console LABEL'],
  ['configure', 'awsenv add LABEL, or awsenv sync'],
]);

/** An unknown label may have been meant as a command. */
export function withMeantCommand(error: unknown, word: string): unknown {
  if (!(error instanceof UnknownLabel) || !error.message.startsWith('unknown label')) return error;
  const [near] = word.length > 3 ? nearNames(word, [...COMMAND_WORDS]) : [];
  const meant = HABITS.get(word) ?? (near && near !== word && !error.message.endsWith('?') && `awsenv ${near}`);
  return meant ? withHint(error, `If you meant a command: ${meant}`) : error;
}
