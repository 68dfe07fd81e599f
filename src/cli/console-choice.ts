// The label of a `console` that names none: the pasted account's, the one in force, the folder's, or the picker's.

import type { Request } from '../credentials/types.js';
import type { Target } from '../manage/console/destination.js';
import { currentRequest } from '../manage/current.js';
import { accountInArn } from '../profiles/account-settings.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { valueOf } from '../profiles/entry.js';
import { say } from '../system/terminal/output.js';
import { canUseTerminal } from '../system/terminal/terminal.js';
import { allCandidates, choicesOf, unknownAccount } from './choices.js';
import { labelOfDirectory } from './directory-choice.js';
import { usageFailure } from './grammar.js';
import { pickAmong, pickLabel } from './picker.js';

export interface ConsoleChoice {
  label: string;
  request: Request;
  /** The pasted account has chosen the label, so its credentials must be in that account. */
  isPasted?: true;
}

export async function chooseForConsole(catalogue: Catalogue, target: Target, typed: Request): Promise<ConsoleChoice> {
  const { label, roleArn, policyArns } = await currentRequest(catalogue);
  // After a launch or an export with --role-arn or --policy-arn, the console gets the same rights.
  const request = { ...typed, roleArn: typed.roleArn ?? roleArn, policyArns: typed.policyArns ?? policyArns };
  const inForce = label === undefined ? undefined : { label, request };

  // With --role-arn, it is the user who has chosen the account.
  const { account } = typed.roleArn ? {} : target;
  if (account && (target.outranksLabelInForce || !inForce)) {
    if (inForce && accountInArn(roleArn) === account) return inForce;
    const chosen = await labelOfAccount(catalogue, account, target.role, roleArn ? undefined : label);
    return { label: chosen, request: chosen === label && !roleArn ? request : typed, isPasted: true };
  }
  if (inForce) return inForce;

  const ofFolder = await labelOfDirectory(catalogue);
  if (ofFolder !== undefined) return { label: ofFolder, request: { ...typed, isDirectoryLabel: !typed.roleArn } };
  if (!canUseTerminal(catalogue.context)) throw usageFailure('console', 'no label was named, and none is in force');
  return { label: await pickLabel(catalogue), request: typed };
}

/** Of the account's labels, the link's role counts first, and then the label in force. */
async function labelOfAccount(catalogue: Catalogue, account: string, role?: string, inForce?: string): Promise<string> {
  const all = (await allCandidates(catalogue, true)).filter(({ profile }) => !catalogue.isSecondName(profile.name));
  const present = all.find(({ profile }) => inForce === profile.name || inForce === profile.uri);
  const inAccount = all.filter((one) => one.account === account);
  const withRole = inAccount.filter(({ profile }) => role && valueOf(profile.settings, 'sso_role_name') === role);
  if (role && withRole.length === 0 && inAccount.length > 0) say("no label has the link's role");
  const fitting = withRole.length > 0 ? withRole : inAccount;

  // Where its account is not known, its credentials will tell. No other label is opened on the chance of it.
  const staysInForce = present && (fitting.includes(present) || (fitting.length === 0 && !present.account));
  if (staysInForce && inForce !== undefined) return inForce;
  const [first, ...others] = fitting;
  if (!first) throw unknownAccount(account, choicesOf(catalogue.context, all));
  if (others.length > 0) {
    return pickAmong(catalogue.context, fitting, `${fitting.length} labels lead to account ${account}`);
  }
  // Even --quiet shows this line, since someone else's text must not choose an account silently.
  say(`using ${first.profile.name}, for account ${account}`);
  return first.profile.name;
}
