import search from '@inquirer/search';
import fuzzysort from 'fuzzysort';
import { ReadStream, WriteStream } from 'node:tty';
import { soundRegionIn } from '../credentials/regions.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { listLabels } from '../profiles/listing.js';
import { FIRST_LABEL_HINT } from '../profiles/missing-label.js';
import { accountOf } from '../profiles/profile.js';
import type { Context } from '../system/context.js';
import { AnswerNeeded, Failure } from '../system/errors.js';
import {} from '../system/processes/owners.js';
import { dieBySignal } from '../system/processes/signals.js';
import { makeStoppable } from '../system/runtime.js';
import { notice } from '../system/terminal/output.js';
import { openTerminal } from '../system/terminal/terminal.js';
import { alignColumns } from './table.js';

interface Choice {
  value: string;
  /** The row as it is shown. */
  name: string;
  short: string;
}

const ROWS_SHOWN = 15;

/** Lets the user choose a label. A query with one match is taken at once. */
export async function pickLabel(catalogue: Catalogue, query = ''): Promise<string> {
  const profiles = (await listLabels(catalogue)).map(({ profile }) => profile);
  if (profiles.length === 0) throw new Failure('there is no label to choose from', FIRST_LABEL_HINT);
  const rows = alignColumns(profiles.map((one) => [one.name, accountOf(one) ?? '', soundRegionIn(one.settings) ?? '']));
  const choices = profiles.map(({ name }, index) => ({
    value: name,
    name: rows[index] ?? '',
    short: rows[index] ?? '',
  }));

  const matches = filter(choices, query, 'value');
  const [first] = matches;
  if (!first) throw new Failure(`no label matches "${query}"`, 'awsenv list shows them all.');
  if (!query || matches.length > 1) return choose(catalogue.context, matches);
  notice(`"${query}" matches ${first.value}`);
  return first.value;
}

function filter(choices: Choice[], query: string | undefined, key: keyof Choice): Choice[] {
  return query?.trim() ? fuzzysort.go(query, choices, { key, limit: 0, threshold: 0 }).map(({ obj }) => obj) : choices;
}

async function choose(context: Context, choices: Choice[]): Promise<string> {
  const [keyboard, screen] = [openTerminal(context, 'keyboard'), openTerminal(context, 'screen')];
  if (keyboard === undefined || screen === undefined) {
    throw new AnswerNeeded('a label must be chosen, and no question can be asked here', 'Name the label in full.');
  }
  const [input, output] = [new ReadStream(keyboard), new WriteStream(screen)];
  makeStoppable(input);
  const escape = new AbortController();
  input.on('keypress', (_, key: { name?: string }) => key.name === 'escape' && escape.abort());
  try {
    return await search(
      { message: 'Label', pageSize: ROWS_SHOWN, source: (term) => filter(choices, term, 'name') },
      { input, output, signal: escape.signal },
    );
  } catch {
    if (!escape.signal.aborted) dieBySignal('SIGINT');
    throw new Failure('cancelled: nothing was chosen');
  } finally {
    input.destroy();
    output.destroy();
  }
}
