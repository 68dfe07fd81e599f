import { join as joinWords } from 'shlex';
import type { Plan } from '../credentials/types.js';
import { USE_MARK } from '../profiles/default-profile.js';
import { IDENTITY_SETTINGS, type Settings } from '../profiles/entry.js';
import { formatHeader, type AwsFile, type SectionKind } from '../profiles/formats/aws-file.js';
import { formatSetting } from '../profiles/formats/aws-ini.js';
import { ownCommand } from '../system/installation.js';

/** No user's file has this name, so no keys in `[default]` or elsewhere can outrank it. */
export const REFRESH_PROFILE = 'awsenv-refresh';

const KINDS: SectionKind[] = ['profile', 'sso-session', 'services'];

/**
 * A copy of the config with one more profile, whose credential_process leads back to awsenv.
 * It is written out afresh, so that clients can read it even where only awsenv could read the original.
 */
export function refreshConfig(config: AwsFile, plan: Plan, recordFile: string): string {
  const sections = KINDS.flatMap((kind) =>
    config
      .names(kind)
      .map((name) => section(formatHeader('config', name, kind), config.entry(name, kind)?.settings ?? new Map())),
  );

  // Without --refresh the command would see the settings of [default], and the label's on top.
  const general = [...(config.entry('default')?.settings ?? []), ...plan.profile.settings];
  const own = new Map(general.filter(([key]) => !IDENTITY_SETTINGS.has(key) && key !== USE_MARK));
  own.set('credential_process', { file: recordFile, value: joinWords([...ownCommand(), '--credentials', recordFile]) });
  return [...sections, section(formatHeader('config', REFRESH_PROFILE), own)].join('\n');
}

function section(header: string, settings: Settings): string {
  return [header, ...[...settings].flatMap(([key, { value }]) => formatSetting(key, value)), ''].join('\n');
}
