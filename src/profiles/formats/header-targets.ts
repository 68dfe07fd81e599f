// Whom a header of `awsenv.ini` is for: names, patterns and account ids, with commas between them.

import { accountIdIn } from '../account-settings.js';
import { hasWildcard, matcherFor } from '../wildcards.js';

export interface Targets {
  accounts: string[];
  /** The names and the patterns. */
  patterns: string[];
  fitsName: (name: string) => boolean;
}

/** Up to the next comma that stands in no `[…]`. */
const ITEM = /(?:\[[^\]]*\]|[^,])+/g;

export function targetsOf(header: string): Targets {
  const items = (header.match(ITEM) ?? []).map(unquoted).filter(Boolean);
  // A label's own name may hold a comma.
  const names = items.length === 1 && items[0] === header ? items : [header, ...items];
  const matchers = names.flatMap((name) => (hasWildcard(name) && matcherFor(name)) || []);
  return {
    accounts: items.flatMap((item) => accountIdIn(item) ?? []),
    patterns: items.filter((item) => !accountIdIn(item)),
    fitsName: (name) => names.includes(name) || matchers.some((matches) => matches(name)),
  };
}

/** A pattern is quoted on the command line, so some will quote it here. */
export function unquoted(text: string): string {
  return text.trim().replace(/^(["'])((?:(?!\1).)*)\1$/, '$2');
}
