import { Failure } from '../system/errors.js';
import { notice } from '../system/terminal/output.js';
import type { Catalogue } from './catalogue.js';
import { labelNamesOrNotice } from './listing.js';
import { explainMissingLabel } from './missing-label.js';
import { hasWildcard, matcherFor } from './wildcards.js';

/** The labels that match any of the patterns, each once. */
export async function matchLabels(catalogue: Catalogue, patterns: string[]): Promise<string[]> {
  const names = (await labelNamesOrNotice(catalogue)).filter((name) => !catalogue.isSecondName(name));

  // A catalogue that only looks cannot find a label in a locked place, though it may remember the name.
  const exists = async (label: string) => (!catalogue.mayOpen && names.includes(label)) || catalogue.find(label);

  const matches = new Set<string>();
  const unmatched: string[] = [];
  for (const pattern of patterns) {
    const isLiteral = names.includes(pattern) || !hasWildcard(pattern);
    const found = isLiteral ? [(await exists(pattern)) && pattern] : names.filter(matcherFor(pattern) ?? (() => false));
    if (isLiteral && !found[0]) {
      throw await explainMissingLabel(catalogue, pattern, `no label matches "${pattern}", so nothing was run`);
    }
    for (const name of found) if (name) matches.add(name);
    if (!found.some(Boolean)) unmatched.push(`"${pattern}"`);
  }
  const complaint = `no label matches ${unmatched.join(' or ')}`;
  if (matches.size === 0) {
    throw new Failure(complaint, 'Quote the pattern, so that the shell leaves it alone. awsenv lists the labels.');
  }
  if (unmatched.length > 0) notice(complaint);
  return [...matches];
}
