import { distance } from 'fastest-levenshtein';
import { Failure } from '../system/errors.js';
import type { Catalogue } from './catalogue.js';
import { labelNames } from './listing.js';
import { describeSlips } from './slips.js';

const MOST_LABELS_SHOWN = 30;

export const FIRST_LABEL_HINT = [
  'With IAM Identity Center:  awsenv sync',
  'With an access key:        awsenv add LABEL, or awsenv import FILE.csv',
  'Profiles in ~/.aws/config and ~/.aws/credentials are labels as they stand.',
].join('\n');

export class UnknownLabel extends Failure {}

/** `doctor` may explain thousands of labels, so the names are listed once, and only the first few get a suggestion. */
const knownNames = new WeakMap<Catalogue, { names: Promise<string[]>; suggestionsLeft: number }>();

/** Says why a label may be missing: a slip in a header, or a name that is close. */
export async function explainMissingLabel(catalogue: Catalogue, label: string, message: string): Promise<Failure> {
  const known = knownNames.get(catalogue) ?? { names: labelNames(catalogue, true), suggestionsLeft: MOST_LABELS_SHOWN };
  knownNames.set(catalogue, known);
  const names = await known.names;
  const near = known.suggestionsLeft-- > 0 ? nearNames(label, names) : [];
  const more = names.length > MOST_LABELS_SHOWN ? `, and ${names.length - MOST_LABELS_SHOWN} more (awsenv list)` : '';
  const list = `Labels: ${names.slice(0, MOST_LABELS_SHOWN).join(', ')}${more}`;
  return new UnknownLabel(
    near.length > 0 ? `${message}: did you mean ${near.join(' or ')}?` : message,
    [...describeSlips(catalogue.aws, label), names.length > 0 ? list : FIRST_LABEL_HINT].join('\n'),
  );
}

export function nearNames(label: string, names: string[]): string[] {
  const typed = label.slice(label.lastIndexOf('/') + 1).toLowerCase();
  const letters = (text: string) => [...text].sort().join('');
  const scored = names.map((name) => {
    const known = name.toLowerCase();
    const isSwapOrStart = letters(known) === letters(typed) || (typed.length > 2 && known.startsWith(typed));
    return { name, score: Math.min(distance(typed, known), isSwapOrStart ? 1 : Infinity) };
  });
  const best = scored.reduce((least, { score }) => Math.min(least, score), typed.length > 3 ? 2 : 1);
  return scored
    .filter(({ score }) => score === best)
    .map(({ name }) => name)
    .slice(0, 3);
}
