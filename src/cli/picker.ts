import fuzzysort from 'fuzzysort';
import { soundRegionIn } from '../credentials/plan/regions.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { holdsWords, wordsIn, type Searchable } from '../profiles/label-search.js';
import { listLabels } from '../profiles/listing.js';
import { FIRST_LABEL_HINT } from '../profiles/missing-label.js';
import { accountOf } from '../profiles/profile.js';
import { launchLine } from '../system/command-line/command-words.js';
import { AnswerNeeded, Failure } from '../system/errors.js';
import { notice } from '../system/terminal/output.js';
import { canUseTerminal } from '../system/terminal/terminal.js';
import { recentLabels, rememberLabel } from './recent-labels.js';
import { alignColumns } from './table.js';

interface Choice extends Searchable {
  /** The line that the picker shows. */
  row: string;
  /** 0 for the label that was used last, and Infinity for one that was not used lately. */
  recency: number;
}

const MOST_NAMED = 5;

/** Lets the user choose a label. One that alone holds every word is taken unasked. */
export async function pickLabel(catalogue: Catalogue, words: string[] = []): Promise<string> {
  const choices = await choicesOf(catalogue);
  if (choices.length === 0) throw new Failure('there is no label to choose from', FIRST_LABEL_HINT);
  const query = words.join(' ').trim();
  const matches = search(choices, query);
  const [first] = matches;
  if (!first) {
    const forCommand = words.length > 1 ? ' A command stands after --.' : '';
    throw new Failure(`no label matches "${query}"`, `awsenv list shows them all.${forCommand}`);
  }

  let label = first.name;
  if (query && matches.length === 1 && isNamedBy(first, wordsIn(query))) notice(`"${query}" matches ${label}`);
  else if (!canUseTerminal(catalogue.context)) throw cannotAsk(query ? matches : []);
  else {
    const { chooseFromMenu } = await import('./menu.js');
    label = await chooseFromMenu(catalogue.context, 'Label', query && `${query} `, (typed) =>
      search(choices, typed.trim()).map(({ name, row }) => ({
        value: name,
        name: row,
        short: row.replace(/ {3,}/g, '  '),
      })),
    );
  }
  rememberLabel(catalogue.context, label);
  return label;
}

async function choicesOf(catalogue: Catalogue): Promise<Choice[]> {
  const recent = recentLabels(catalogue.context);
  const labels = (await listLabels(catalogue)).map(({ profile }) => ({ profile, account: accountOf(profile) }));
  const rows = alignColumns(
    labels.map(({ profile, account = '' }) => [profile.name, account, soundRegionIn(profile.settings) ?? '']),
  );
  return labels.map(({ profile: { name, uri }, account }, index) => {
    const position = recent.findIndex((label) => label === name || label === uri);
    return { name, account, row: rows[index] ?? '', recency: position < 0 ? Infinity : position };
  });
}

/** The labels that hold every word, the likeliest first. Where none does, those that have its letters in order. */
function search(choices: Choice[], query: string): Choice[] {
  const words = wordsIn(query);
  // Tab fills the whole row in.
  const isExact = ({ name, row }: Choice) => name === query || row === query;
  const holders = choices.filter((choice) => isExact(choice) || holdsWords(choice, words));
  if (holders.length === 0) {
    return fuzzysort.go(query, choices, { key: 'row', limit: 0, threshold: 0 }).map(({ obj }) => obj);
  }

  // For "prod", web-prod comes before web-nonprod.
  const starts = words.map((word) => new RegExp(`(^|[^a-z0-9])${word.replace(/[^a-z0-9]/g, '.')}`, 'i'));
  const recent = holders.filter(({ recency }) => recency < Infinity).sort((a, b) => a.recency - b.recency);
  const atWordStarts = holders.filter(({ name }) => starts.every((start) => start.test(name)));
  return [...new Set([...holders.filter(isExact), ...recent, ...atWordStarts, ...holders])];
}

/** Most account ids hold any one or two digits, so those must be in the name: `prod 3` does not mean prod-1. */
function isNamedBy({ name, account }: Choice, words: string[]): boolean {
  return words.every((word) => holdsWords(word.length > 2 ? { name, account } : { name }, [word]));
}

function cannotAsk(matches: Choice[]): Failure {
  const names = matches.slice(0, MOST_NAMED).map(({ name }) => name);
  const more = matches.length > MOST_NAMED ? `, and ${matches.length - MOST_NAMED} more` : '';
  return new AnswerNeeded(
    'a label must be chosen, and no question can be asked here',
    names[0] === undefined
      ? 'Name the label. awsenv list shows them all.'
      : `It could be ${names.join(', ')}${more}.\nLaunch one by its full name, such as: ${launchLine(names[0])}`,
  );
}
