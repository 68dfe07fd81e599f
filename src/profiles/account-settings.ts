// What a profile's settings say about its account. `credentials/account.ts` adds what STS says.

import { valueOf } from './entry.js';
import { sourceKindOf, type Profile } from './profile.js';

/** The account that the source names, else the pin, with which nothing runs in any other. */
export function provenAccount(profile: Profile): string | undefined {
  return accountOfSource(profile) ?? accountIdIn(valueOf(profile.settings, 'aws_account_id'));
}

/** For lists and searches, and never for a guard. A key's MFA device is nearly always in the key's account. */
export function likelyAccount(profile: Profile): string | undefined {
  const device = sourceKindOf(profile) === 'process' ? undefined : valueOf(profile.settings, 'mfa_serial');
  return provenAccount(profile) ?? (profile.aliasOf ? likelyAccount(profile.aliasOf) : accountInArn(device));
}

function accountOfSource(profile: Profile): string | undefined {
  const value = (key: string) => valueOf(profile.settings, key);
  switch (sourceKindOf(profile)) {
    case 'sso':
      return /^\d+$/.exec(value('sso_account_id') ?? '')?.[0];
    case 'role':
    case 'web-identity':
      return accountInArn(value('role_arn'));
    case 'login':
      return accountInArn(value('login_session'));
    case 'alias':
      return profile.aliasOf && provenAccount(profile.aliasOf);
    default:
      return undefined;
  }
}

/** The twelve digits of an account id, which the console shows in groups of four. */
export function accountIdIn(text = ''): string | undefined {
  return /^\d{4}([- ]?\d{4}){2}$/.test(text) ? text.replace(/\D/g, '') : undefined;
}

export function accountInArn(arn = ''): string | undefined {
  return /^arn:[^:]*:[^:]*:[^:]*:(\d+):/.exec(arn)?.[1];
}
