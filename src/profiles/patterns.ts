import { Failure } from '../system/errors.js';
import { notice, say } from '../system/terminal/output.js';
import type { Catalogue } from './catalogue.js';
import { labelNamesOrNotice } from './listing.js';
import { explainMissingLabel } from './missing-label.js';
import { hasWildcard, matcherFor } from './wildcards.js';

export interface Selection {
  patterns: string[];
  /** The patterns of `--except`. */
  exceptions: string[];
}

interface Match {
  label: string;
  /** That of its profile. It differs for a label with its place in front, and for a second name. */
  name: string;
}

/** The labels that match any of the patterns and none of the exceptions, each once. */
export async function matchLabels(catalogue: Catalogue, { patterns, exceptions }: Selection): Promise<string[]> {
  const names = (await labelNamesOrNotice(catalogue)).filter((name) => !catalogue.isSecondName(name));
  const matches: Match[] = [];
  const unmatched: string[] = [];
  for (const pattern of patterns) {
    const found = await matchesOf(catalogue, pattern, names, `"${pattern}"`);
    for (const match of found) matches.push(match);
    if (found.length === 0) unmatched.push(`"${pattern}"`);
  }
  const complaint = `no label matches ${unmatched.join(' or ')}`;
  if (matches.length === 0) {
    throw new Failure(complaint, 'Quote the pattern, so that the shell leaves it alone. awsenv lists the labels.');
  }
  if (unmatched.length > 0) notice(complaint);

  const spellings = [...new Set([...names, ...matches.flatMap(({ label, name }) => [label, name])])];
  const excepted = new Set<string>();
  for (const pattern of exceptions) {
    // A listed label is not looked up, since it may be left out for being broken or locked.
    const looking = names.includes(pattern) ? catalogue.sealed() : catalogue;
    const found = await matchesOf(looking, pattern, spellings, `--except "${pattern}"`);
    for (const { label, name } of found) excepted.add(label).add(name);
    // Even --quiet shows this, since a typo would run the command where it was meant not to run.
    if (found.length === 0) say(`warning: no label matches --except "${pattern}", so it leaves nothing out`);
  }
  const left = matches.filter(({ label, name }) => !excepted.has(label) && !excepted.has(name));
  if (left.length > 0) return [...new Set(left.map(({ label }) => label))];
  throw new Failure('--except leaves no label, so nothing was run', 'Without it, --dry-run shows those that match.');
}

/** A word with no wildcard must be a label. `shown` is the pattern in a message. */
async function matchesOf(catalogue: Catalogue, pattern: string, names: string[], shown: string): Promise<Match[]> {
  const isListed = names.includes(pattern);
  if (!isListed && hasWildcard(pattern)) {
    return names.filter(matcherFor(pattern) ?? (() => false)).map((name) => ({ label: name, name }));
  }
  // A catalogue that only looks cannot find a label in a locked place, though it may remember the name.
  const name = isListed && !catalogue.mayOpen ? pattern : (await catalogue.find(pattern))?.name;
  if (name !== undefined) return [{ label: pattern, name }];
  throw await explainMissingLabel(catalogue, pattern, `no label matches ${shown}, so nothing was run`);
}
