import type { Catalogue } from '../profiles/catalogue.js';
import { accountAmong, wordsIn } from '../profiles/label-search.js';
import { explainMissingLabel, FIRST_LABEL_HINT } from '../profiles/missing-label.js';
import { launchLine } from '../system/command-line/command-words.js';
import type { Context } from '../system/context.js';
import { AnswerNeeded, Failure } from '../system/errors.js';
import { isDumbTerminal, notice } from '../system/terminal/output.js';
import { canUseTerminal } from '../system/terminal/terminal.js';
import { allCandidates, choicesOf, explainPasted, search, soleMatch, type Candidate, type Choice } from './choices.js';
import { rememberLabel } from './recent-labels.js';

const MOST_NAMED = 5;

/** Lets the user choose a label. One that alone holds every word is taken unasked. */
export async function pickLabel(catalogue: Catalogue, words: string[] = []): Promise<string> {
  const { context } = catalogue;
  const { choices, query } = await startSearch(catalogue, words);
  if (choices.length === 0) throw new Failure('there is no label to choose from', FIRST_LABEL_HINT);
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
  const { choices, query } = await startSearch(catalogue, words);
  if (query && canUseTerminal(context) && search(choices, query).length > 0) return showMenu(context, choices, query);
  const label = accountAmong(wordsIn(query)) ? query : words.join(' ');
  throw await explainMissingLabel(catalogue, label, `unknown label "${label}"`, true);
}

/** Lets the user choose among these labels alone. `why` says what they have in common. */
export function pickAmong(context: Context, candidates: Candidate[], why: string): Promise<string> {
  const choices = choicesOf(context, candidates);
  if (!canUseTerminal(context)) throw cannotAsk(choices, `${why}: `);
  notice(why);
  return showMenu(context, choices, '');
}

/** In the query, an ARN or a link has given way to its account. */
async function startSearch(catalogue: Catalogue, typed: string[]): Promise<{ choices: Choice[]; query: string }> {
  const words = wordsIn(...typed);
  const hasAccount = accountAmong(words) !== undefined;
  // What other words find by themselves must not change with the cache. Into a menu, an ARN may yet be pasted.
  const choices = choicesOf(catalogue.context, await allCandidates(catalogue, hasAccount || words.length === 0));
  const query = (hasAccount ? words : typed).join(' ').trim();
  const failure = explainPasted(choices, words);
  if (failure && search(choices, query).length === 0) throw failure;
  // Some tools name a profile by its role's ARN.
  const namesakes = hasAccount ? choices.filter(({ name }) => name === typed.join(' ')) : [];
  return { choices: namesakes.length > 0 ? namesakes : choices, query };
}

async function showMenu(context: Context, choices: Choice[], query: string): Promise<string> {
  const choose = isDumbTerminal()
    ? (await import('./plain-menu.js')).chooseFromPlainMenu
    : (await import('./menu.js')).chooseFromMenu;
  const rowsFor = (typed: string) =>
    search(choices, typed.trim()).map(({ name, row }) => ({
      value: name,
      name: row,
      short: row.replace(/ {3,}/g, '  '),
    }));
  const label = await choose(context, { title: 'Label', typed: query && `${query} `, rowsFor });
  rememberLabel(context, label);
  return label;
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
