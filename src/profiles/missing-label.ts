import { distance } from 'fastest-levenshtein';
import { Failure } from '../system/errors.js';
import { joinWords } from '../system/processes/words.js';
import { likelyAccount } from './account-settings.js';
import type { Catalogue } from './catalogue.js';
import { havePasted, holdsWords, wordsIn, type Searchable } from './label-search.js';
import { listLabels } from './listing.js';
import { notInFolder } from './only-folder.js';
import { renamedLabel } from './renamed.js';
import { describeTypos } from './typos.js';

const MOST_IN_MESSAGE = 3;
const MOST_IN_HINT = 8;
/** Up to this many labels, the hint lists them all. */
const FEW_LABELS = 30;
/** `doctor` may explain thousands of missing labels, and only the first ones get a search. */
const MOST_SEARCHES = 30;

export const FIRST_LABEL_HINT = [
  'With a start URL:    awsenv sync https://NAME.awsapps.com/start',
  'With an access key:  awsenv add LABEL, or awsenv import FILE.csv',
  'With aws-vault:      awsenv import --from aws-vault',
  'Profiles in ~/.aws/config and ~/.aws/credentials are labels as they stand.',
].join('\n');

const WORD = /[\p{L}\p{N}]+/gu;

interface Found {
  meant: string[];
  /** What to give `pick` to find them. */
  words: string[];
}

export class UnknownLabel extends Failure {
  /** The label that was not found. */
  label = '';
  /** The message offers labels that may have been meant. */
  hasGuess = false;
  /** The hint, without a list of all the labels. */
  discreetHint = '';
}

const knownLabels = new WeakMap<Catalogue, { labels: Promise<Searchable[]>; searchesLeft: number }>();

/**
 * Says why a label may be missing: a typo in a header, a rename, or another name that was meant. With `isSearch` the
 * text is words to look for, however short.
 */
export async function explainMissingLabel(
  catalogue: Catalogue,
  label: string,
  message: string,
  isSearch = false,
): Promise<Failure> {
  const { only } = catalogue.context;
  if (only) return notInFolder(only, label);
  const renamed = renamedLabel(catalogue, label);
  if (renamed) {
    const hint = 'Write the new name in its place.';
    const failure = new UnknownLabel(`${message}: sync --rename has named it ${renamed}`, hint);
    return Object.assign(failure, { label, hasGuess: true, discreetHint: hint });
  }
  const known = knownLabels.get(catalogue) ?? { labels: searchableLabels(catalogue), searchesLeft: MOST_SEARCHES };
  knownLabels.set(catalogue, known);
  const labels = await known.labels;
  const { meant, words } = known.searchesLeft-- > 0 ? searchFor(label, labels, isSearch) : { meant: [], words: [] };
  const hasGuess = meant.length > 0 && meant.length <= MOST_IN_MESSAGE;
  const hint = (isDiscreet: boolean) =>
    [
      ...describeTypos(catalogue.aws, label),
      meant.length > MOST_IN_MESSAGE ? describeMeant(meant, words) : describeAll(labels, isDiscreet),
    ].join('\n');
  const failure = new UnknownLabel(hasGuess ? `${message}: did you mean ${meant.join(' or ')}?` : message, hint(false));
  return Object.assign(failure, { label, hasGuess, discreetHint: hint(true) });
}

async function searchableLabels(catalogue: Catalogue): Promise<Searchable[]> {
  return (await listLabels(catalogue, true)).map(({ profile }) => ({
    name: profile.name,
    account: likelyAccount(profile),
  }));
}

/** The labels that hold what was typed, else the nearest names, else those that hold it once its words are corrected. */
function searchFor(label: string, labels: Searchable[], isSearch: boolean): Found {
  const words = wordsIn(label);
  const isExact = havePasted(words);
  const matches = (isSearch || isExact) && words.length > 0 ? labels.filter((one) => holdsWords(one, words)) : [];
  if (matches.length > 0 || isExact) return { meant: matches.map(({ name }) => name), words };
  const typed = label.slice(label.lastIndexOf('/') + 1).toLowerCase();
  const names = labels.map(({ name }) => name);
  const same = names.filter((name) => name.toLowerCase() === typed);
  const found = same.length > 0 ? { meant: same, words: [typed] } : holdersOf(typed, labels);
  if (found.meant.length > 0) return found;
  const near = nearNames(typed, names).slice(0, MOST_IN_MESSAGE);
  if (near.length > 0) return { meant: near, words: [] };

  return holdersOf(withoutTypos(typed, names), labels);
}

/** The lower-case text, with each word that no name holds replaced by the nearest one that a name has. */
export function withoutTypos(typed: string, names: string[]): string {
  const text = names.join(' ').toLowerCase();
  const vocabulary = [...new Set(text.match(WORD))];
  return typed.replace(WORD, (word) => (text.includes(word) ? word : (nearNames(word, vocabulary)[0] ?? word)));
}

/** The labels that hold the text in one piece, else its words in any order. */
function holdersOf(text: string, labels: Searchable[]): Found {
  for (const words of [wordsIn(text), text.match(WORD) ?? []]) {
    const isTelling = words.some((word) => word.length > 2);
    const meant = isTelling ? labels.filter((one) => holdsWords(one, words)).map(({ name }) => name) : [];
    if (meant.length > 0) return { meant, words };
  }
  return { meant: [], words: [] };
}

function describeMeant(meant: string[], words: string[]): string {
  const more = meant.length > MOST_IN_HINT ? [`and ${meant.length - MOST_IN_HINT} more`] : [];
  const names = [...meant.slice(0, MOST_IN_HINT), ...more].map((line) => `  ${line}`);
  return [
    'Did you mean one of these?',
    ...names,
    `To choose among them: awsenv pick ${joinWords(words.map((word) => word.replace(/^-+/, '')))}`,
  ].join('\n');
}

function describeAll(labels: Searchable[], isDiscreet: boolean): string {
  if (labels.length === 0) return FIRST_LABEL_HINT;
  if (isDiscreet) return 'awsenv list shows the labels.';
  if (labels.length <= FEW_LABELS) return `Labels: ${labels.map(({ name }) => name).join(', ')}`;
  return `There are ${labels.length} labels. To search them: awsenv list WORD, or awsenv pick`;
}

/** The names that are fewest typos away from the word, if that is one or two. */
export function nearNames(word: string, names: string[]): string[] {
  const typed = word.toLowerCase();
  const letters = (text: string) => [...text].sort().join('');
  const mostTypos = typed.length > 3 ? 2 : 1;
  const scored = names
    .filter((name) => Math.abs(name.length - typed.length) <= mostTypos)
    .map((name) => {
      const typos = distance(typed, name.toLowerCase());
      const isSwap = typos === 2 && letters(name.toLowerCase()) === letters(typed);
      return { name, typos: isSwap ? 1 : typos };
    });
  const fewest = scored.reduce((least, { typos }) => Math.min(least, typos), mostTypos);
  return scored.filter(({ typos }) => typos === fewest).map(({ name }) => name);
}
