import { compareText } from '../../profiles/listing.js';
import type { Assignment } from '../../sso/discovery.js';

const LONGEST_PART = 64;

/**
 * Names each of `wanted` as `account-role`. Accounts that share a name all get their id too, so that neither
 * passes for the other. `taken` grows by the new names.
 */
export function nameAssignments(wanted: Assignment[], all: Assignment[], taken: Set<string>): Map<string, Assignment> {
  const accountsOfSlug = new Map<string, Set<string>>();
  for (const { accountId, accountName } of all) {
    accountsOfSlug.set(slug(accountName), (accountsOfSlug.get(slug(accountName)) ?? new Set<string>()).add(accountId));
  }

  const named = new Map<string, Assignment>();
  // In a fixed order, since the portal promises none.
  const order = (a: Assignment, b: Assignment) =>
    compareText(a.accountId, b.accountId) || compareText(a.roleName, b.roleName);
  for (const assignment of wanted.toSorted(order)) {
    const [account, role] = [slug(assignment.accountName), slug(assignment.roleName)];
    const long = [account, assignment.accountId, role].filter(Boolean).join('-');
    let name = account && accountsOfSlug.get(account)?.size === 1 ? usualName(assignment) : long;
    for (let serial = 1; taken.has(name); serial++) name = serial === 1 ? long : `${long}-${serial}`;
    taken.add(name);
    named.set(name, assignment);
  }
  return new Map([...named].sort(([a], [b]) => compareText(a, b)));
}

export function usualName({ accountName, roleName }: Assignment): string {
  return `${slug(accountName)}-${slug(roleName) || 'role'}`;
}

/** Only what every AWS SDK reads in a header and no shell needs quoted. */
export function slug(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return (plain.match(/[a-z0-9]+/g) ?? []).join('-').slice(0, LONGEST_PART).replace(/-$/, '');
}
