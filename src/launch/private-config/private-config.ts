// The copy of the config that a launch's programs read. In it a name means its label, as `profile-table.ts` has it.
// The copy outlasts the launch, so it holds no key.

import { quote } from 'shlex';
import { rememberedAccount } from '../../credentials/account.js';
import { sourceRegionOf } from '../../credentials/plan/alias.js';
import { planInAccount, planProfile } from '../../credentials/plan/plan.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { pickSettings, valueOf, type Setting, type Settings } from '../../profiles/entry.js';
import { formatHeader, formatSection } from '../../profiles/formats/aws-file.js';
import { listLabels } from '../../profiles/listing.js';
import { sourceKindOf, type Profile } from '../../profiles/profile.js';
import { soundRegionIn } from '../../profiles/region-names.js';
import { kindOf, rowOf } from '../../profiles/settings.js';
import { callbackLine } from '../../system/installation.js';
import { joinForClients } from '../../system/processes/short-paths.js';
import { copyableSettings } from '../environment/client-settings.js';
import { environmentOf } from '../record.js';
import { fitsHeader } from './client-view.js';
import { keepFile } from './kept-files.js';
import { rowFor, WRITTEN, type Mode } from './profile-table.js';
import { EncodedSections } from './sections.js';

/** `each` needs the same copy for many labels. */
const built = new WeakMap<Catalogue, Map<Mode, Promise<PrivateConfig>>>();

export class PrivateConfig {
  /** Whether a role stays as written, since no line can lead it back to awsenv. */
  hasFixedRole = false;
  private readonly sections = new Map<string, { settings: Settings; text: string }>();
  private readonly callback: string;
  private encoded?: EncodedSections;

  static of(catalogue: Catalogue, mode: Mode): Promise<PrivateConfig> {
    const known = built.get(catalogue) ?? new Map<Mode, Promise<PrivateConfig>>();
    const config = known.get(mode) ?? new PrivateConfig(catalogue).build(mode);
    built.set(catalogue, known.set(mode, config));
    return config;
  }

  private constructor(private readonly catalogue: Catalogue) {
    this.callback = callbackLine(catalogue.context, ['--credentials']);
  }

  settingsOf(name: string): Settings {
    return this.sections.get(formatHeader('config', name))?.settings ?? new Map<never, never>();
  }

  signInOf(name: string): Settings {
    return pickSettings(this.catalogue.aws.config.entry(name)?.settings, isOfSignIn);
  }

  /** Client settings, with a credential_process that calls `awsenv --credentials WORDS…`. */
  withCredentialProcess(settings: Settings, words: string[]): Settings {
    const value = `${this.callback} ${joinForClients(this.catalogue.context, words)}`;
    return new Map(settings).set('credential_process', { file: '', value });
  }

  /** The whole file, with these profiles in place of the usual ones. */
  content(profiles: Map<string, Settings>): Buffer[] {
    this.encoded ??= new EncodedSections(new Map([...this.sections].map(([header, { text }]) => [header, text])));
    return this.encoded.with(
      new Map([...profiles].map(([name, one]) => [formatHeader('config', name), formatProfile(name, one)])),
    );
  }

  /** Each section is written out afresh, so that clients can read it even where only awsenv could read the original. */
  private async build(mode: Mode): Promise<this> {
    const { catalogue } = this;
    const { context, aws } = catalogue;
    for (const kind of ['profile', 'sso-session', 'services'] as const) {
      for (const name of aws.config.names(kind)) {
        this.set(formatHeader('config', name, kind), aws.config.entry(name, kind)?.settings);
      }
    }
    // botocore would take a header such as [profiles dev] for that profile, where awsenv takes it for a typo.
    for (const section of aws.config.otherSections.filter(({ header }) => !/^profile\S/.test(header))) {
      const [header, { settings }] = [`[${section.header}]`, aws.config.buildEntry('', [section])];
      this.set(header, new Map([...(this.sections.get(header)?.settings ?? []), ...settings]));
    }

    const labels = new Map((await listLabels(catalogue, true)).map(({ profile }) => [profile.name, profile]));
    const sealed = catalogue.sealed();
    let environmentFile: string | undefined;
    // Without a [default], botocore would take the legacy file for a program that has lost AWS_PROFILE.
    for (const name of new Set([...catalogue.declaredNames(), ...labels.keys(), 'default'])) {
      const label = labels.get(name);
      const row = await rowFor(catalogue, name, label);
      const callback = WRITTEN[row][mode];
      this.hasFixedRole ||= row === 'fixed-role';
      if (!callback || !fitsHeader(name)) continue;
      environmentFile ??= keepFile(context, 'site', JSON.stringify(environmentOf(context)));
      const settings = copyableSettings(context, (label ?? catalogue.inAwsFiles(name)).settings);
      // An awsenv that is handed this copy must still encrypt.
      const kept = pickSettings(this.settingsOf(name), (key) => key === 'awsenv_encrypt');
      const all = new Map([
        ...(await regionFromElsewhere(sealed, label)),
        ...settings,
        ...kept,
        ...(callback.keepsSignIn ? this.signInOf(name) : []),
      ]);
      const words = [environmentFile, '--label', name, ...callback.options];
      const own = this.withCredentialProcess(all, words);
      this.sections.set(formatHeader('config', name), { settings: own, text: formatProfile(name, own) });
    }
    return this;
  }

  private set(header: string, all: Settings | undefined): void {
    // These commands may hold a secret, such as a device's seed, and no AWS client runs them.
    const isForAwsenv = (key: string) => rowOf(key)?.isCommand && key !== 'credential_process';
    const settings = pickSettings(all, (key) => kindOf(key) !== 'key' && !isForAwsenv(key));
    this.sections.set(header, { settings, text: formatSection(header, settings) });
  }
}

const isOfSignIn = (key: string) => key.startsWith('sso_');

/**
 * Beside a credential_process, `sso_*` is for `aws sso login` alone. Other clients would refuse it, or sign in past
 * awsenv. So it stands under a second header, which only botocore takes for the profile, in place of the first.
 */
function formatProfile(name: string, settings: Settings): string {
  const header = formatHeader('config', name);
  if (!settings.has('credential_process') || ![...settings.keys()].some(isOfSignIn)) {
    return formatSection(header, settings);
  }
  const forOthers = formatSection(
    header,
    pickSettings(settings, (key) => !isOfSignIn(key)),
  );
  return `${forOthers}\n${formatSection(botocoreHeader(name, settings), settings)}`;
}

/**
 * The C++ SDK gives up the whole file at an indented line under a header that it does not know. With a backslash, which
 * botocore drops, it reads the section as that of another profile.
 */
function botocoreHeader(name: string, settings: Settings): string {
  const hasBlock = [...settings.values()].some(({ value }) => value.includes('\n'));
  return hasBlock && quote(name) === name ? `[profile \\${name}]` : `[profiles ${quote(name)}]`;
}

/** What a label with no region gets from `awsenv.ini`, or as an alias from its source. */
async function regionFromElsewhere(sealed: Catalogue, label: Profile | undefined): Promise<[string, Setting][]> {
  if (!label || valueOf(label.settings, 'region')) return [];
  if (sourceKindOf(label) !== 'alias' && !sealed.rules.mention('region')) return [];
  const plan = await planProfile(sealed, label.name, label, {}).catch(() => undefined);
  const profile = plan && (await planInAccount(sealed, plan, rememberedAccount(plan))).profile;
  const value = profile && (soundRegionIn(profile.settings) ?? sourceRegionOf(profile));
  return value ? [['region', { file: label.file, value }]] : [];
}
