// The labels as the picker shows them, and which of them some words find. `list` offers the same near matches.

import fuzzysort from 'fuzzysort';
import type { Catalogue } from '../profiles/catalogue.js';
import { detailsOf, hasSeveralSessions, type LabelDetails } from '../profiles/label-details.js';
import { accountAmong, havePasted, holdsWords, wordsIn, type Searchable } from '../profiles/label-search.js';
import { listLabels } from '../profiles/listing.js';
import { withoutTypos } from '../profiles/missing-label.js';
import { isPasted } from '../profiles/pasted.js';
import type { Profile } from '../profiles/profile.js';
import type { Context } from '../system/context.js';
import { attempt, Failure } from '../system/errors.js';
import { alignColumns } from '../system/terminal/table.js';
import { someOf } from '../system/terminal/wording.js';
import { recentLabels } from './recent-labels.js';

export interface Candidate extends LabelDetails {
  profile: Profile;
}

export interface Choice extends Searchable {
  /** The line that the picker shows. */
  row: string;
  /** 0 for the label that was used last, and Infinity for one that was not used lately. */
  recency: number;
}

/** With `usesCache`, a key or a helper has the account that STS has told before, as in `list`. */
export async function allCandidates(catalogue: Catalogue, usesCache: boolean): Promise<Candidate[]> {
  // A fault in awsenv.ini is for the launch to report, with a launch's status.
  const rules = attempt(() => catalogue.rules);
  const rows = await listLabels(catalogue);
  const candidates = rows.map(({ profile }): Candidate => ({ profile, ...detailsOf(catalogue, rules, profile) }));
  const unknown = usesCache && rules ? rows.filter((_, index) => !candidates[index]?.account) : [];
  if (unknown.length === 0) return candidates;
  const inventory = await (await import('../manage/inventory.js')).listInventory(catalogue, unknown);
  const remembered = new Map(inventory.map((row) => [row.profile, row]));
  return candidates.map((one) => remembered.get(one.profile) ?? one);
}

export function choicesOf(context: Context, candidates: Candidate[]): Choice[] {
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

/** The labels that hold every word, the likeliest first. Where none does, the near matches. */
export function search(choices: Choice[], query: string): Choice[] {
  const words = wordsIn(query);
  // Tab fills the whole row in.
  const isExact = ({ name, row }: Choice) => name === query || row === query;
  const holders = choices.filter((choice) => isExact(choice) || holdsWords(choice, words));
  if (holders.length === 0) return nearMatches(choices, words);

  // For "prod", web-prod comes before web-nonprod.
  const starts = words.map((word) => new RegExp(`(^|[^a-z0-9])${word.replace(/[^a-z0-9]/g, '.')}`, 'i'));
  const recent = holders.filter(({ recency }) => recency < Infinity).sort((a, b) => a.recency - b.recency);
  const atWordStarts = holders.filter(({ name }) => starts.every((start) => start.test(name)));
  const byName = holders.filter((choice) => holdsWords(nameAndAccountOf(choice), words));
  return [...new Set([...holders.filter(isExact), ...recent, ...atWordStarts, ...byName, ...holders])];
}

/** The labels that have the words' letters in order, else those that hold the words once their typos are mended. */
export function nearMatches(choices: Choice[], words: string[]): Choice[] {
  if (havePasted(words)) return [];
  const query = words.join(' ');
  const inOrder = fuzzysort.go(query, choices, { key: 'row', limit: 0, threshold: 0 }).map(({ obj }) => obj);
  if (inOrder.length > 0) return inOrder;
  const names = choices.map(({ name }) => name);
  const mended = wordsIn(withoutTypos(query, names));
  return choices.filter((choice) => holdsWords(choice, mended));
}

const nameAndAccountOf = ({ name, account }: Choice): Searchable => ({ name, account });

/** A description that someone adds takes no words away from the one label whose name and account hold them. */
export function soleMatch(matches: Choice[], words: string[]): Choice | undefined {
  const byName = matches.filter((choice) => holdsWords(nameAndAccountOf(choice), words));
  const [first, second] = byName.length > 0 ? byName : matches;
  // Most account ids hold any one or two digits, so those must be in the name: `prod 3` does not mean prod-1.
  const isNamedBy = (choice: Choice, word: string) =>
    holdsWords(word.length > 2 ? choice : { name: choice.name }, [word]);
  return first && !second && words.every((word) => isNamedBy(first, word)) ? first : undefined;
}

/** Why the words have found nothing, if one of them was pasted. A link is not repeated, since it may hold a secret. */
export function explainPasted(labels: Searchable[], words: string[]): Failure | undefined {
  if (words.some(isPasted)) {
    return new Failure(
      'that ARN or link does not say which account it is in',
      'Give a word of the label in its place.',
    );
  }
  const id = accountAmong(words);
  return id && !labels.some(({ account }) => account === id) ? unknownAccount(id, labels) : undefined;
}

export function unknownAccount(id: string, labels: Searchable[]): Failure {
  const unknown = labels.filter(({ account }) => !account).map(({ name }) => name);
  const hints = ['If it is a new account of your portal, run awsenv sync.'];
  if (unknown.length > 0) hints.push(`It may be that of ${someOf(unknown)}. aws_account_id in a profile says so.`);
  return new Failure(`no label is known to lead to account ${id}`, hints.join('\n'));
}
