import type { Plan } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { pickSettings, type Setting, type Settings } from '../profiles/entry.js';
import { formatHeader, type SectionKind } from '../profiles/formats/aws-file.js';
import { formatSetting } from '../profiles/formats/aws-ini.js';
import { sourceKindOf } from '../profiles/profile.js';
import { isIdentitySetting, KEY_ID, kindOf, rowOf } from '../profiles/settings.js';
import { ownCommand, plainKeyCommand } from '../system/installation.js';
import { joinWords } from '../system/processes/words.js';
import { clientSettings, mayBeSecret } from './client-settings.js';
import { lendConfig, type LentConfig } from './lasting-files.js';

const KINDS: SectionKind[] = ['profile', 'sso-session', 'services'];
/** These commands may hold a secret, such as a device's seed, and no AWS client runs them. */
const RUN_BY_AWSENV = ['mfa_process', 'web_identity_token_process'];

/**
 * A copy of the config in which each of `profiles` has these settings, and the rest is as it was. It is written out
 * afresh, so that clients can read it even where only awsenv could read the original.
 */
export function privateConfig(catalogue: Catalogue, profiles: Map<string, Settings>): string {
  const { config } = catalogue.aws;
  const sections = new Map<string, Settings>();
  for (const kind of KINDS) {
    for (const name of config.names(kind)) {
      const settings = config.entry(name, kind)?.settings ?? new Map<never, never>();
      sections.set(
        formatHeader('config', name, kind),
        kind === 'profile' ? withoutKeys(catalogue, name, settings) : settings,
      );
    }
  }
  for (const section of config.otherSections) {
    const header = `[${section.header}]`;
    sections.set(header, new Map([...(sections.get(header) ?? []), ...config.buildEntry('', [section]).settings]));
  }
  for (const [name, settings] of profiles) {
    sections.set(formatHeader('config', name), withoutKeys(catalogue, name, settings));
  }
  return [...sections].map(([header, settings]) => formatSection(header, settings)).join('\n');
}

/** A copy whose `[default]` has the label's client settings. Its own identity stays, for the roles that source it. */
export function lendLabelAsDefault(catalogue: Catalogue, plan: Plan): LentConfig {
  const identity = pickSettings(catalogue.aws.config.entry('default')?.settings, isIdentitySetting);
  const settings = new Map([...identity, ...clientSettings(plan)]);
  return lendConfig(plan.context, 'config', () => privateConfig(catalogue, new Map([['default', settings]])));
}

/** The label's client settings, and a credential_process that leads back to awsenv. */
export function renewingProfile(plan: Plan, recordFile: string): Settings {
  const value = joinWords([...ownCommand(plan.context), '--credentials', recordFile]);
  return clientSettings(plan).set('credential_process', { file: '', value });
}

/** The copy outlasts the launch, so a profile whose keys stand in the config gets them through awsenv. */
function withoutKeys(catalogue: Catalogue, name: string, settings: Settings): Settings {
  if (!settings.has(KEY_ID)) return settings;
  const profile = catalogue.inAwsFiles(name);
  if (!profile.keysAreInConfig || !['keys', 'role'].includes(sourceKindOf(profile) ?? '')) return settings;
  const command = { file: '', value: plainKeyCommand(catalogue.context, `/${name}`) };
  return pickSettings(settings, (key) => kindOf(key) !== 'source').set('credential_process', command);
}

function formatSection(header: string, settings: Settings): string {
  const isCopied = (key: string, { value }: Setting) =>
    kindOf(key) !== 'key' &&
    !RUN_BY_AWSENV.includes(key) &&
    (rowOf(key)?.isSecret === true || !mayBeSecret(key, value));
  const lines = [...pickSettings(settings, isCopied)].flatMap(([key, { value }]) => formatSetting(key, value));
  return [header, ...lines, ''].join('\n');
}
