import { LAUNCH_FAILED, type ExitStatus } from '../../launch/child/exit-status.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { holdsWords, wordsIn } from '../../profiles/label-search.js';
import { labelNames } from '../../profiles/listing.js';
import { Failure } from '../../system/errors.js';
import { findProgram } from '../../system/processes/programs.js';
import type { Arguments } from '../grammar.js';
import { pickLabel } from '../picker.js';
import { run as launch } from './run.js';

export async function run(typed: Arguments): Promise<ExitStatus> {
  const catalogue = new Catalogue(typed.context);
  const isWord = await isWordAfterDashes(catalogue, typed);
  const input = isWord ? { ...typed, words: typed.command, command: [] } : typed;
  const picking = pickLabel(catalogue, input.words);
  // dispatch.ts has taken what follows `--` for a command, and would give a launch's status.
  const label = await (isWord ? picking.catch(failWith(1)) : picking);
  return launch({ ...input, words: [label] }).catch(failWith(LAUNCH_FAILED));
}

/** Scripts write `pick -- WORD` to end the options. A program's name counts as a word only if it finds one label. */
async function isWordAfterDashes(catalogue: Catalogue, { context, words, command }: Arguments): Promise<boolean> {
  const [word, ...more] = command;
  if (word === undefined || more.length + words.length > 0) return false;
  const holders = (await labelNames(catalogue)).filter((name) => holdsWords({ name }, wordsIn(word)));
  return holders.length === 1 || !findProgram({ ...context, isTyped: true }, word);
}

function failWith(status: number): (error: unknown) => never {
  return (error) => {
    throw error instanceof Failure ? new Failure(error.message, error.hint, error.exitStatus ?? status) : error;
  };
}
