// `~/.aws/awsenv.ini` gives settings to many labels at once. They lie beneath a profile's own.

import type { BaseEnv } from '../system/context.js';
import { inHome } from '../system/files/paths.js';
import { readText } from '../system/files/read.js';
import { storedNameOf } from './default-profile.js';
import { settingOf, type Setting, type Settings } from './entry.js';
import { parseRules, type Rule } from './formats/awsenv-ini.js';
import { expectedAccount, type Profile } from './profile.js';

export const rulesFile = (context: BaseEnv) => inHome(context, '.aws', 'awsenv.ini');

export class Rules {
  readonly all: Rule[];

  constructor(context: BaseEnv) {
    const file = rulesFile(context);
    const text = readText(file);
    this.all = text ? parseRules(text, file) : [];
  }

  get hasAccounts(): boolean {
    return this.all.some(({ account }) => account);
  }

  /** The sections that hold for a profile, in the order of the file. */
  for(profile: Profile, account = expectedAccount(profile)): Rule[] {
    // The default that `use` has set aside keeps its guards.
    const names = [...new Set([profile.name, storedNameOf(profile.name)])];
    const isNamed = ({ header, matches }: Rule) =>
      header === profile.uri || names.some((name) => header === name || matches?.(name));
    return this.all.filter((rule) => (account && rule.account === account) || isNamed(rule));
  }

  /** The profile with the settings of its sections. It may be applied again once the account is known. */
  applyTo(profile: Profile, account?: string): Profile {
    if (this.all.length === 0) return profile;
    const { ownSettings = profile.settings } = profile;
    const layers = this.for(profile, account).map(({ settings }) => settings);
    return { ...profile, ownSettings, settings: layered([...layers, ownSettings]) };
  }

  /** For a role that is assumed with a profile's credentials: its account's sections lie above the profile's settings. */
  applyOver(profile: Profile, account: string): Profile {
    const layers = this.all.filter((rule) => rule.account === account).map(({ settings }) => settings);
    return { ...profile, settings: layered([profile.settings, ...layers]) };
  }
}

/** A later value wins, unless it is empty. A later block of variables lies over the earlier ones. */
function layered(layers: Settings[]): Settings {
  const settings = new Map<string, Setting>();
  for (const layer of layers) {
    for (const [key, setting] of layer) if (setting.value || !settings.has(key)) settings.set(key, setting);
  }
  const blocks = layers.flatMap((layer) => settingOf(layer, 'awsenv_env') ?? []);
  const top = blocks.pop();
  return top && blocks.length > 0 ? settings.set('awsenv_env', { ...top, beneath: blocks }) : settings;
}
