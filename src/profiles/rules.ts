// `~/.aws/awsenv.ini` gives settings to many labels at once. They lie beneath a profile's own, and above those
// of the teams' `awsenv.ini`.

import type { BaseEnv, Context } from '../system/context.js';
import { inHome } from '../system/files/paths.js';
import { readText } from '../system/files/read.js';
import { provenAccount } from './account-settings.js';
import { storedNameOf } from './default-profile.js';
import { flagOf, meansTrue, pickSettings, settingOf, type Setting, type Settings } from './entry.js';
import type { AwsFile } from './formats/aws-file.js';
import { parseRules, type Rule } from './formats/awsenv-ini.js';
import type { Profile } from './profile.js';
import { CONFIRM, GUARD_FLAGS } from './settings.js';
import { isLabelOf } from './teams/membership.js';
import { filesOfFolder, NO_TEAMS, readTeams, type Team, type TeamsRecord } from './teams/record.js';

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

/** The patterns of a team's section hold only for that team's labels. */
export type TeamRule = Rule & { team?: Team };

type Named = Pick<Profile, 'name' | 'uri' | 'settings'>;

export function rulesOfTeam(team: Team): TeamRule[] {
  return parseRules(team.rules, filesOfFolder(team.folder).rules).map((rule) => Object.assign(rule, { team }));
}

export class Rules {
  /** Lowest rank first. */
  readonly all: TeamRule[];
  /** The rules from before each `sync` that has not ended, since the config may still be from then. */
  private readonly earlier: Rules[];

  static read(context: Context, config: AwsFile, record = context.only ? NO_TEAMS : readTeams(context)): Rules {
    const file = rulesFile(context);
    const text = context.only ? '' : readText(file);
    return new Rules(text ? parseRules(text, file) : [], config, record);
  }

  constructor(
    own: Rule[],
    private readonly config: AwsFile,
    readonly record: TeamsRecord,
  ) {
    this.all = [...record.teams.flatMap(rulesOfTeam), ...own];
    this.earlier = record.earlier.map((teams) => new Rules(own, config, { teams, earlier: [] }));
  }

  get hasAccounts(): boolean {
    return this.all.some(({ accounts }) => accounts.length > 0) || this.earlier.some((rules) => rules.hasAccounts);
  }

  /** Whether any section has this setting. */
  mention(key: string): boolean {
    return this.all.some(({ settings }) => settings.has(key));
  }

  /** The sections that hold for a profile, lowest rank first. */
  for(profile: Named, account: string | undefined): Rule[] {
    // The default that `use` has set aside keeps its guards.
    const names = [...new Set([profile.name, storedNameOf(profile.name)])];
    const isNamed = ({ header, patterns, fitsName }: Rule) =>
      header === profile.uri || patterns.includes(profile.uri) || names.some(fitsName);
    const teams = this.record.teams.filter((team) => isLabelOf(team, this.config, profile.settings));
    const mayName = ({ team }: TeamRule) => !team || teams.includes(team);
    return this.all.filter((rule) => isForAccount(rule, account) || (mayName(rule) && isNamed(rule)));
  }

  ofAccount(account: string): Rule[] {
    return this.all.filter((rule) => isForAccount(rule, account));
  }

  /**
   * The profile with the settings of its sections. It may be applied again once the account is known. The role of
   * `--role-arn` is in the teams of the label that it is `reachedFrom`.
   */
  applyTo(profile: Profile, account = provenAccount(profile), reachedFrom = profile): Profile {
    if (this.all.length + this.earlier.length === 0) return profile;
    const { ownSettings = profile.settings, guardedLike = [] } = profile;
    const own = this.for({ ...profile, settings: reachedFrom.settings }, account);
    const applied = { ...profile, ownSettings, settings: layered([...own, { settings: ownSettings }]) };
    const included = guardedLike.map((name) => this.guardOfIncluded(name, account, own));
    const earlier = this.earlier.map((rules) => rules.applyTo(profile, account, reachedFrom));
    return earlier.reduce(withGuardsOf, withConfirmation(applied, included.find(Boolean)));
  }

  /** For a role that is assumed with a profile's credentials: its account's sections lie above the profile's settings. */
  applyOver(profile: Profile, account: string): Profile {
    const earlier = this.earlier.map((rules) => rules.applyOver(profile, account));
    return earlier.reduce(withGuardsOf, { ...profile, settings: layered([profile, ...this.ofAccount(account)]) });
  }

  /** A section that fits the including profile too, such as `[*]`, has had its say there, and may have been overruled. */
  private guardOfIncluded(name: string, account: string | undefined, ofIncluder: Rule[]): Setting | undefined {
    const settings = this.config.entry(name)?.settings ?? new Map<never, never>();
    const sections = this.for({ name, uri: `/${name}`, settings }, account);
    if (!confirmationIn({ settings: layered(sections) })) return undefined;
    return sections.map((rule) => (ofIncluder.includes(rule) ? undefined : confirmationIn(rule))).findLast(Boolean);
  }
}

function withGuardsOf(profile: Profile, { settings }: Profile): Profile {
  const guards = pickSettings(settings, (key, { value }) => GUARD_FLAGS.includes(key) && meansTrue(value));
  return { ...profile, settings: new Map([...profile.settings, ...guards]) };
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
