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
  const isList = header.includes(',');
  const items = isList ? (header.match(ITEM) ?? []).map(unquoted).filter(Boolean) : [header];
  const [accounts, patterns]: [string[], string[]] = [[], []];
  for (const item of items) {
    const account = accountIdIn(item);
    if (account) accounts.push(account);
    else patterns.push(item);
  }
  // A label's own name may hold a comma.
  const matchers = (isList ? [header, ...items] : items).map(matcherOf);
  return { accounts, patterns, fitsName: (name) => matchers.some((matches) => matches(name)) };
}

function matcherOf(item: string): (name: string) => boolean {
  const matches = hasWildcard(item) ? matcherFor(item) : undefined;
  return (name) => name === item || matches?.(name) === true;
}

/** A pattern is quoted on the command line, so some will quote it here. */
export function unquoted(text: string): string {
  const bare = text.trim();
  const quote = bare.charAt(0);
  const isQuoted = (quote === '"' || quote === "'") && bare.indexOf(quote, 1) === bare.length - 1;
  return isQuoted ? bare.slice(1, -1) : bare;
}
