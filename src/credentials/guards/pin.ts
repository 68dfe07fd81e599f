// `aws_account_id` pins a label to one account.

import { settingOf, type Setting } from '../../profiles/entry.js';
import type { Profile } from '../../profiles/profile.js';
import { failureAt } from '../../system/errors.js';

export function pinOf(profile: Profile): Setting | undefined {
  const pin = settingOf(profile.settings, 'aws_account_id');
  if (!pin) return undefined;
  // The console shows account ids in groups of four.
  const value = pin.value.replace(/[- ]/g, '');
  if (/^\d+$/.test(value)) return { ...pin, value };
  throw failureAt(pin, 'aws_account_id is not an account id', 'Write its twelve digits, with no quotes.');
}

export function refuseOtherAccount(label: string, pin: Setting, account: string): void {
  if (account === pin.value) return;
  throw failureAt(
    pin,
    `${label} is pinned to account ${pin.value}, but its credentials belong to account ${account}`,
    'Nothing was run. Mend the credentials, or aws_account_id if that is what is wrong.',
  );
}
