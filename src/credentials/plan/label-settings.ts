// Which sections of `awsenv.ini` hold for a launch. An account's section holds in that account and in no other. Guards
// add up through an alias and through `--role-arn`.

import { accountInArn, provenAccount } from '../../profiles/account-settings.js';
import { buildProfile, type Profile } from '../../profiles/profile.js';
import { confirmationIn, NO_ACCOUNT, withConfirmation, type Rules } from '../../profiles/rules.js';
import type { Request } from '../types.js';
import { roleTitle } from './role-settings.js';

/** `account` is the label's own. */
export function launchProfile(rules: Rules, label: Profile, { roleArn }: Request, account?: string): Profile {
  const ownAccount = account ?? provenAccount(label) ?? NO_ACCOUNT;
  const own = inAccount(rules, label, ownAccount);
  const reached = accountInArn(roleArn);
  if (!roleArn || !reached) return own;
  const profile = reached === ownAccount ? own : rules.applyOver(inAccount(rules, label, NO_ACCOUNT), reached);
  // The label's exemption is not the role's, which is guarded as a profile of its own would be.
  const role = rules.applyTo(buildProfile(roleTitle(roleArn), {}), reached, label);
  return withConfirmation(profile, [own, profile, role].map(confirmationIn).find(Boolean));
}

function inAccount(rules: Rules, label: Profile, account: string): Profile {
  const profile = rules.applyTo(label, account);
  if (!label.aliasOf) return profile;
  const aliasOf = inAccount(rules, label.aliasOf, account);
  return withConfirmation({ ...profile, aliasOf }, confirmationIn(aliasOf));
}
