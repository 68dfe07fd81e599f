// Settings that were meant for many labels, and stand in the AWS files where they hold for none.

import type { BaseEnv } from '../system/context.js';
import { describeOrigin } from '../system/errors.js';
import { accountIdIn, provenAccount } from './account-settings.js';
import { meansFalse, settingOf, valueOf, type Entry, type Setting } from './entry.js';
import type { AwsFile, SectionKind } from './formats/aws-file.js';
import { targetsOf } from './formats/header-targets.js';
import type { AwsFiles } from './places/config-and-credentials.js';
import { buildProfile, sourceKindOf, type Profile } from './profile.js';
import { rulesFile } from './rules.js';
import { CONFIRM, LABEL_SETTINGS, ONLY, POLICY } from './settings.js';
import { hasWildcard } from './wildcards.js';

export interface Stray {
  key: string;
  setting: Setting;
  /** The name of the sso-session, or the pattern or account id, that the setting stands under. */
  name: string;
  under: 'session' | 'pattern' | 'default';
}

const WITHOUT_EFFECT: Record<Stray['under'], string[]> = {
  // A sign-in does read its session's browser.
  session: [...LABEL_SETTINGS.filter((key) => key !== 'awsenv_browser'), POLICY],
  pattern: [...LABEL_SETTINGS, POLICY],
  default: [CONFIRM, ONLY, POLICY],
};

/** Any setting of awsenv's but those of `sync`. */
const MENTIONS_SETTING = /awsenv_(?!sync)/i;

/** A header with a wildcard or a comma, or whose name is only digits. */
const MAY_NAME_MANY = /\[(?:[^\n*?[,]*[*?[,]|(?:profile)?[\s\d"'-]+\])/;

/** `list` and `doctor` plan thousands of labels from the same files. */
const found = new WeakMap<AwsFiles, Stray[]>();

export function straySettings(aws: AwsFiles): Stray[] {
  if (!found.has(aws)) found.set(aws, findStrays(aws));
  return found.get(aws) ?? [];
}

function findStrays({ config, credentials }: AwsFiles): Stray[] {
  // Thousands of synced profiles mention none, and are then not looked through.
  return [config, credentials]
    .filter(({ text }) => MENTIONS_SETTING.test(text))
    .flatMap((file) => [
      ...file.names('sso-session').flatMap((name) => straysIn(written(file, name, 'sso-session'), 'session')),
      ...entriesForMany(file).flatMap((entry) => straysIn(entry, 'pattern')),
      ...[written(file, 'default')].filter(hasNoSource).flatMap((entry) => straysIn(entry, 'default')),
    ]);
}

/** Those that a label lacks, and was meant to have. `path` leads from the label to the root of its chain. */
export function straysMeantFor(aws: AwsFiles, label: Profile, path: Profile[]): Stray[] {
  const isMeant = ({ name, under, setting }: Stray) => {
    if (under === 'session') return path.some(({ settings }) => valueOf(settings, 'sso_session') === name);
    if (under === 'default') return !meansFalse(setting.value);
    const { accounts, fitsName } = targetsOf(name);
    return accounts.includes(provenAccount(label) ?? '') || fitsName(label.name);
  };
  return straySettings(aws).filter((stray) => !settingOf(label.settings, stray.key) && isMeant(stray));
}

/** A stored key may have the name of such a section, which is then its own. */
export function withoutOwnSections(strays: Stray[], labels: string[]): Stray[] {
  return strays.filter(({ name, under }) => under === 'session' || !labels.includes(name));
}

export function describeStray({ key, setting, name, under }: Stray): string {
  const place = {
    session: `under [sso-session ${name}]`,
    pattern: `here, since ${name} is not the name of one profile`,
    default: 'on other labels under [default]',
  };
  return `${describeOrigin(setting)}: ${key} has no effect ${place[under]}`;
}

/** Where the setting would do what was meant. */
export function placeFor({ key, name, under }: Stray, context: BaseEnv): string {
  if (key === POLICY) return 'the profile of each label that it is to narrow';
  return `${rulesFile(context)}, under ${under === 'pattern' ? `[${name}]` : 'a pattern of labels or an account id'}`;
}

/** The sections with no credentials whose name is a pattern, an account id or a list, with or without the word "profile". */
function entriesForMany(file: AwsFile): Entry[] {
  const isForMany = (name: string) => hasWildcard(name) || name.includes(',') || accountIdIn(name) !== undefined;
  // One search of the text is quicker than a look at each of thousands of names.
  const names = MAY_NAME_MANY.test(file.text) ? file.names().filter(isForMany) : [];
  const mistyped = [...file.typos()].flatMap(([name, sections]) =>
    isForMany(name) ? file.buildEntry(name, sections) : [],
  );
  return [...names.map((name) => written(file, name)), ...mistyped].filter(hasNoSource);
}

/** Without the settings of `[DEFAULT]`, which do hold for every profile. */
function written(file: AwsFile, name: string, kind?: SectionKind): Entry {
  return file.buildEntry(name, file.sectionsOf(name, kind));
}

function hasNoSource(entry: Entry): boolean {
  return !sourceKindOf(buildProfile(entry.name, { config: entry }));
}

function straysIn({ name, settings }: Entry, under: Stray['under']): Stray[] {
  return WITHOUT_EFFECT[under].flatMap((key) => {
    const setting = settingOf(settings, key);
    return setting ? { key, setting, name, under } : [];
  });
}
