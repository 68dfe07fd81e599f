// `~/.aws/awsenv.ini` gives settings to many labels at once. They lie beneath a profile's own.

import type { BaseEnv, Context } from '../system/context.js';
import { inHome } from '../system/files/paths.js';
import { readText } from '../system/files/read.js';
import { provenAccount } from './account-settings.js';
import { storedNameOf } from './default-profile.js';
import { flagOf, settingOf, type Setting, type Settings } from './entry.js';
import { parseRules, type Rule } from './formats/awsenv-ini.js';
import type { Profile } from './profile.js';
import { CONFIRM } from './settings.js';

export const rulesFile = (context: BaseEnv) => inHome(context, '.aws', 'awsenv.ini');

/** In place of an account's id: no account's section holds. */
export const NO_ACCOUNT = 'none';
/** In place of an id that cannot be learned: the section of each account that demands a confirmation holds. */
export const ANY_ACCOUNT = 'any';

/** The line that demands a confirmation, if there is one. */
export function confirmationIn({ settings }: { settings: Settings }): Setting | undefined {
  return flagOf(settings, CONFIRM) ? settings.get(CONFIRM) : undefined;
}

/** Guards add up, so a line from elsewhere can demand a confirmation, but cannot lift one. */
export function withConfirmation(profile: Profile, line: Setting | undefined): Profile {
  return line ? { ...profile, settings: new Map(profile.settings).set(CONFIRM, line) } : profile;
}

export class Rules {
  readonly all: Rule[];

  constructor(context: Context) {
    const file = rulesFile(context);
    const text = context.only ? '' : readText(file);
    this.all = text ? parseRules(text, file) : [];
  }

  get hasAccounts(): boolean {
    return this.all.some(({ accounts }) => accounts.length > 0);
  }

  /** The sections that hold for a profile, in the order of the file. */
  for(profile: Pick<Profile, 'name' | 'uri'>, account: string | undefined): Rule[] {
    // The default that `use` has set aside keeps its guards.
    const names = [...new Set([profile.name, storedNameOf(profile.name)])];
    const isNamed = ({ header, patterns, fitsName }: Rule) =>
      header === profile.uri || patterns.includes(profile.uri) || names.some(fitsName);
    return this.all.filter((rule) => isForAccount(rule, account) || isNamed(rule));
  }

  ofAccount(account: string): Rule[] {
    return this.all.filter((rule) => isForAccount(rule, account));
  }

  /** The profile with the settings of its sections. It may be applied again once the account is known. */
  applyTo(profile: Profile, account = provenAccount(profile)): Profile {
    if (this.all.length === 0) return profile;
    const { ownSettings = profile.settings, guardedLike = [] } = profile;
    const own = this.for(profile, account);
    const applied = { ...profile, ownSettings, settings: layered([...own, { settings: ownSettings }]) };
    const included = guardedLike.map((name) => this.guardOfIncluded(name, account, own));
    return withConfirmation(applied, included.find(Boolean));
  }

  /** For a role that is assumed with a profile's credentials: its account's sections lie above the profile's settings. */
  applyOver(profile: Profile, account: string): Profile {
    return { ...profile, settings: layered([profile, ...this.ofAccount(account)]) };
  }

  /** A section that fits the including profile too, such as `[*]`, has had its say there, and may have been overruled. */
  private guardOfIncluded(name: string, account: string | undefined, ofIncluder: Rule[]): Setting | undefined {
    const sections = this.for({ name, uri: `/${name}` }, account);
    if (!confirmationIn({ settings: layered(sections) })) return undefined;
    return sections.map((rule) => (ofIncluder.includes(rule) ? undefined : confirmationIn(rule))).findLast(Boolean);
  }
}

function isForAccount(rule: Rule, account = NO_ACCOUNT): boolean {
  if (account !== ANY_ACCOUNT) return rule.accounts.includes(account);
  return rule.accounts.length > 0 && confirmationIn(rule) !== undefined;
}

/** A later value wins, unless it is empty. A later block of variables lies over the earlier ones. */
export function layered(layers: { settings: Settings }[]): Settings {
  const settings = new Map<string, Setting>();
  for (const layer of layers) {
    for (const [key, setting] of layer.settings) if (setting.value || !settings.has(key)) settings.set(key, setting);
  }
  const blocks = layers.flatMap((layer) => settingOf(layer.settings, 'awsenv_env') ?? []);
  const top = blocks.pop();
  return top && blocks.length > 0 ? settings.set('awsenv_env', { ...top, beneath: blocks }) : settings;
}
