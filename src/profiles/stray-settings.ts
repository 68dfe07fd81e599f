// Settings that were meant for many labels, and stand in the AWS files where they hold for none.

import type { BaseEnv } from '../system/context.js';
import { describeOrigin } from '../system/errors.js';
import { settingOf, valueOf, type Entry, type Setting } from './entry.js';
import type { AwsFile } from './formats/aws-file.js';
import type { AwsFiles } from './places/config-and-credentials.js';
import { accountIdIn, buildProfile, expectedAccount, sourceKindOf, type Profile } from './profile.js';
import { rulesFile } from './rules.js';
import { LABEL_SETTINGS } from './settings.js';
import { hasWildcard, matcherFor } from './wildcards.js';

export interface Stray {
  key: string;
  setting: Setting;
  /** The name of the sso-session, or the pattern or account id, that the setting stands under. */
  name: string;
  isSession: boolean;
}

const MENTIONS_SETTING = new RegExp(LABEL_SETTINGS.join('|'), 'i');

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
      ...file.names('sso-session').flatMap((name) => straysIn(file.entry(name, 'sso-session'), true)),
      ...entriesForMany(file).flatMap((entry) => straysIn(entry, false)),
    ]);
}

/** Those that a label lacks, and was meant to have. `path` leads from the label to the root of its chain. */
export function straysMeantFor(aws: AwsFiles, label: Profile, path: Profile[]): Stray[] {
  const isMeant = ({ name, isSession }: Stray) =>
    isSession
      ? path.some(({ settings }) => valueOf(settings, 'sso_session') === name)
      : (accountIdIn(name) ?? '') === expectedAccount(label) || matcherFor(name)?.(label.name);
  return straySettings(aws).filter((stray) => !settingOf(label.settings, stray.key) && isMeant(stray));
}

export function describeStray({ key, setting, name, isSession }: Stray): string {
  const place = isSession ? `under [sso-session ${name}]` : `here, since ${name} is not the name of one profile`;
  return `${describeOrigin(setting)}: ${key} has no effect ${place}`;
}

/** Where the setting would do what was meant. */
export function placeFor({ name, isSession }: Stray, context: BaseEnv): string {
  return `${rulesFile(context)}, under ${isSession ? 'a pattern of labels or an account id' : `[${name}]`}`;
}

/** The sections with no credentials whose name is a pattern or an account id, with or without the word "profile". */
function entriesForMany(file: AwsFile): Entry[] {
  const isForMany = (name: string) => hasWildcard(name) || accountIdIn(name) !== undefined;
  const declared = file.names().flatMap((name) => (isForMany(name) && file.entry(name)) || []);
  const mistyped = [...file.typos()].flatMap(([name, sections]) =>
    isForMany(name) ? file.buildEntry(name, sections) : [],
  );
  return [...declared, ...mistyped].filter((entry) => !sourceKindOf(buildProfile(entry.name, { config: entry })));
}

function straysIn(entry: Entry | undefined, isSession: boolean): Stray[] {
  // A sign-in does read its session's browser.
  const keys = LABEL_SETTINGS.filter((key) => !(isSession && key === 'awsenv_browser'));
  return keys.flatMap((key) => {
    const setting = entry && settingOf(entry.settings, key);
    return setting ? { key, setting, name: entry.name, isSession } : [];
  });
}
