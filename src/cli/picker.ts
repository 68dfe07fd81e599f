import fuzzysort from 'fuzzysort';
import type { Catalogue } from '../profiles/catalogue.js';
import { detailsOf, hasSeveralSessions, type LabelDetails } from '../profiles/label-details.js';
import { holdsWords, wordsIn, type Searchable } from '../profiles/label-search.js';
import { listLabels } from '../profiles/listing.js';
import { explainMissingLabel, FIRST_LABEL_HINT } from '../profiles/missing-label.js';
import type { Profile } from '../profiles/profile.js';
import { launchLine } from '../system/command-line/command-words.js';
import type { Context } from '../system/context.js';
import { AnswerNeeded, attempt, Failure } from '../system/errors.js';
import { notice } from '../system/terminal/output.js';
import { canUseTerminal } from '../system/terminal/terminal.js';
import { recentLabels, rememberLabel } from './recent-labels.js';
import { alignColumns } from './table.js';

interface Candidate extends LabelDetails {
  profile: Profile;
}

interface Choice extends Searchable {
  /** The line that the picker shows. */
  row: string;
  /** 0 for the label that was used last, and Infinity for one that was not used lately. */
  recency: number;
}

const MOST_NAMED = 5;

/** Lets the user choose a label. One that alone holds every word is taken unasked. */
export async function pickLabel(catalogue: Catalogue, words: string[] = []): Promise<string> {
  const { context } = catalogue;
  const choices = choicesOf(context, await allCandidates(catalogue));
  if (choices.length === 0) throw new Failure('there is no label to choose from', FIRST_LABEL_HINT);
  const query = words.join(' ').trim();
  const matches = search(choices, query);
  if (matches.length === 0) {
    const forCommand = words.length > 1 ? ' A command stands after --.' : '';
    throw new Failure(`no label matches "${query}"`, `awsenv list shows them all.${forCommand}`);
  }
  const only = query ? soleMatch(matches, wordsIn(query)) : undefined;
  if (only) {
    notice(`"${query}" matches ${only.name}`);
    rememberLabel(context, only.name);
    return only.name;
  }
  if (!canUseTerminal(context)) throw cannotAsk(query ? matches : []);
  return showMenu(context, choices, query);
}

/** For words that stand where a label would. Even a single match waits for Enter, since they may be a typo. */
export async function pickInPlaceOfLabel(catalogue: Catalogue, words: string[]): Promise<string> {
  const { context } = catalogue;
  const choices = choicesOf(context, await allCandidates(catalogue));
  const query = words.join(' ').trim();
  if (query && canUseTerminal(context) && search(choices, query).length > 0) return showMenu(context, choices, query);
  throw await explainMissingLabel(catalogue, words.join(' '), `unknown label "${words.join(' ')}"`, true);
}

/** Lets the user choose among these labels alone. `why` says what they have in common. */
export function pickAmong(context: Context, candidates: Candidate[], why: string): Promise<string> {
  const choices = choicesOf(context, candidates);
  if (!canUseTerminal(context)) throw cannotAsk(choices, `${why}: `);
  notice(why);
  return showMenu(context, choices, '');
}

async function showMenu(context: Context, choices: Choice[], query: string): Promise<string> {
  const { chooseFromMenu } = await import('./menu.js');
  const label = await chooseFromMenu(context, 'Label', query && `${query} `, (typed) =>
    search(choices, typed.trim()).map(({ name, row }) => ({
      value: name,
      name: row,
      short: row.replace(/ {3,}/g, '  '),
    })),
  );
  rememberLabel(context, label);
  return label;
}

async function allCandidates(catalogue: Catalogue): Promise<Candidate[]> {
  // A fault in awsenv.ini is for the launch to report, with a launch's status.
  const rules = attempt(() => catalogue.rules);
  return (await listLabels(catalogue)).map(({ profile }) => ({ profile, ...detailsOf(catalogue, rules, profile) }));
}

function choicesOf(context: Context, candidates: Candidate[]): Choice[] {
  const recent = recentLabels(context);
  const hasSessions = hasSeveralSessions(candidates);
  const rows = alignColumns(
    candidates.map(({ profile, account = '', session = '', region = '', description = '' }) =>
      hasSessions
        ? [profile.name, account, session, region, description]
        : [profile.name, account, region, description],
    ),
  );
  return candidates.map(({ profile: { name, uri }, account, session, description }, index) => {
    const position = recent.findIndex((label) => label === name || label === uri);
    return { name, account, session, description, row: rows[index] ?? '', recency: position < 0 ? Infinity : position };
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
  const byName = holders.filter((choice) => holdsWords(nameAndAccountOf(choice), words));
  return [...new Set([...holders.filter(isExact), ...recent, ...atWordStarts, ...byName, ...holders])];
}

const nameAndAccountOf = ({ name, account }: Choice): Searchable => ({ name, account });

/** A description that someone adds takes no words away from the one label whose name and account hold them. */
function soleMatch(matches: Choice[], words: string[]): Choice | undefined {
  const byName = matches.filter((choice) => holdsWords(nameAndAccountOf(choice), words));
  const [first, second] = byName.length > 0 ? byName : matches;
  // Most account ids hold any one or two digits, so those must be in the name: `prod 3` does not mean prod-1.
  const isNamedBy = (choice: Choice, word: string) =>
    holdsWords(word.length > 2 ? choice : { name: choice.name }, [word]);
  return first && !second && words.every((word) => isNamedBy(first, word)) ? first : undefined;
}

function cannotAsk(matches: Choice[], why = ''): Failure {
  const names = matches.slice(0, MOST_NAMED).map(({ name }) => name);
  const more = matches.length > MOST_NAMED ? `, and ${matches.length - MOST_NAMED} more` : '';
  return new AnswerNeeded(
    `${why}a label must be chosen, and no question can be asked here`,
    names[0] === undefined
      ? 'Name the label. awsenv list shows them all.'
      : `It could be ${names.join(', ')}${more}.\nLaunch one by its full name, such as: ${launchLine(names[0])}`,
  );
}
