// What "guarded" means. It is pure. The gate acts on it, and the prompt only shows it.

import type { DirectoryAccounts } from '../../profiles/formats/directory-file.js';
import { accountInArn } from '../../profiles/account-settings.js';
import type { Profile } from '../../profiles/profile.js';
import { ANY_ACCOUNT, confirmationIn, type Rules } from '../../profiles/rules.js';
import { CONFIRM } from '../../profiles/settings.js';
import { describeOrigin, type Failure } from '../../system/errors.js';
import { isUnlearned, type Account } from '../account.js';
import { launchProfile } from '../plan/label-settings.js';
import type { Request } from '../types.js';

export interface Objection {
  why: string;
  /** The label asks wherever it is used, so the question needs no reason. */
  isPlain?: true;
}

/** What wants to pass. */
export interface Entrant {
  title: string;
  /** As the user has written it, and tied to its source if it is an alias. */
  label: Profile;
  request: Request;
  /** The label's own. Undefined where no guard needs it. */
  account: Account | undefined;
}

/** `account` in a `.awsenv` says which accounts the work in that folder is for. */
export function objectionOfFolder(
  wanted: DirectoryAccounts | undefined,
  { title, request, account }: Omit<Entrant, 'label'>,
): Objection | undefined {
  const reached = accountInArn(request.roleArn) ?? account;
  if (!wanted || wanted.ids.some((id) => id === reached)) return undefined;
  const leadsTo = typeof reached === 'string' ? `${title} is in account ${reached}` : describeUnknown(title, reached);
  return { why: `${leadsTo}, but ${describeOrigin(wanted)} names ${wanted.ids.join(', ')}` };
}

/** `awsenv_confirm`, wherever it stands. An account that cannot be learned may be any guarded one. */
export function objectionOfSettings(rules: Rules, { label, request, account }: Entrant): Objection | undefined {
  const guardIn = (id?: string) => confirmationIn(launchProfile(rules, label, request, id));
  const guard = guardIn(typeof account === 'string' ? account : undefined);
  if (guard) return { why: guard.rule ? `${CONFIRM}, ${describeOrigin(guard)}` : CONFIRM, isPlain: true };
  if (!isUnlearned(account)) return undefined;
  const possible = guardIn(ANY_ACCOUNT);
  return possible && { why: `${describeUnknown(label.name, account)}, and ${describeOrigin(possible)} guards one` };
}

export function describeUnknown(name: string, why: Failure | undefined): string {
  return `the account of ${name} is not known${why ? ` (${why.message})` : ''}`;
}
