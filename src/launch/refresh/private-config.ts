// The copy of the config that a launch's programs read. In it a name means its label: whatever a client would not
// resolve by itself leads back to awsenv. The copy outlasts the launch, so it holds no key.

import type { Catalogue } from '../../profiles/catalogue.js';
import { isComplete } from '../../profiles/completeness.js';
import { pickSettings, type Settings } from '../../profiles/entry.js';
import { formatHeader } from '../../profiles/formats/aws-file.js';
import { formatSetting } from '../../profiles/formats/aws-ini.js';
import { listLabels } from '../../profiles/listing.js';
import type { Profile } from '../../profiles/profile.js';
import { kindOf, rowOf } from '../../profiles/settings.js';
import { callbackLine } from '../../system/installation.js';
import { joinWords } from '../../system/processes/words.js';
import { copyableSettings } from '../environment/client-settings.js';
import { environmentOf } from '../record.js';
import { asWritten, isDecidedByCredentialsFile, resolverOf } from './client-view.js';
import { keepFile } from './kept-files.js';

/** `each` needs the same copy for many labels. */
const built = new WeakMap<Catalogue, Map<boolean, Promise<PrivateConfig>>>();

export class PrivateConfig {
  private readonly sections = new Map<string, { settings: Settings; text: string }>();
  private readonly callback: string;

  /** `hasFallbackSource`: the launch has a port or a legacy file that would serve a name which nothing else serves. */
  static of(catalogue: Catalogue, hasFallbackSource: boolean): Promise<PrivateConfig> {
    const known = built.get(catalogue) ?? new Map<boolean, Promise<PrivateConfig>>();
    const config = known.get(hasFallbackSource) ?? new PrivateConfig(catalogue).build(hasFallbackSource);
    built.set(catalogue, known.set(hasFallbackSource, config));
    return config;
  }

  private constructor(private readonly catalogue: Catalogue) {
    this.callback = callbackLine(catalogue.context, ['--credentials']);
  }

  settingsOf(name: string): Settings {
    return this.sections.get(formatHeader('config', name))?.settings ?? new Map<never, never>();
  }

  /** Client settings, with a credential_process that calls `awsenv --credentials WORDS…`. */
  withCredentialProcess(settings: Settings, words: string[]): Settings {
    const value = `${this.callback} ${joinWords(words)}`;
    return new Map(settings).set('credential_process', { file: '', value });
  }

  /** The whole file, with these profiles in place of the usual ones. */
  text(profiles: Map<string, Settings>): string {
    const texts = new Map([...this.sections].map(([header, { text }]) => [header, text]));
    for (const [name, settings] of profiles) {
      const header = formatHeader('config', name);
      texts.set(header, formatSection(header, settings));
    }
    return [...texts.values()].join('\n');
  }

  /** Each section is written out afresh, so that clients can read it even where only awsenv could read the original. */
  private async build(hasFallbackSource: boolean): Promise<this> {
    const { catalogue } = this;
    const { context, aws } = catalogue;
    for (const kind of ['profile', 'sso-session', 'services'] as const) {
      for (const name of aws.config.names(kind)) {
        this.set(formatHeader('config', name, kind), aws.config.entry(name, kind)?.settings);
      }
    }
    for (const section of aws.config.otherSections) {
      const [header, { settings }] = [`[${section.header}]`, aws.config.buildEntry('', [section])];
      this.set(header, new Map([...(this.sections.get(header)?.settings ?? []), ...settings]));
    }

    const labels = new Map((await listLabels(catalogue, true)).map(({ profile }) => [profile.name, profile]));
    let environmentFile: string | undefined;
    for (const name of new Set([...catalogue.declaredNames(), ...labels.keys()])) {
      const options = this.callbackOptions(name, labels.get(name), hasFallbackSource);
      if (!options || /\p{Cc}/u.test(name)) continue;
      environmentFile ??= keepFile(context, 'site', JSON.stringify(environmentOf(context)));
      const settings = copyableSettings(context, (labels.get(name) ?? catalogue.inAwsFiles(name)).settings);
      // An awsenv that is handed this copy must still encrypt.
      const kept = pickSettings(this.settingsOf(name), (key) => key === 'awsenv_encrypt');
      const words = [environmentFile, '--label', name, ...options];
      this.set(formatHeader('config', name), this.withCredentialProcess(new Map([...settings, ...kept]), words));
    }
    return this;
  }

  /** Undefined leaves the profile as written. One that a client could have resolved gets what it would have got. */
  private callbackOptions(name: string, label: Profile | undefined, hasFallbackSource: boolean): string[] | undefined {
    const { catalogue } = this;
    if (isDecidedByCredentialsFile(catalogue, name)) return undefined;
    switch (resolverOf(catalogue, name)) {
      case 'clients':
        return undefined;
      case 'config-keys':
        return ['--no-session', '--yes'];
      case 'helper':
        if (!hasFallbackSource) return undefined;
        if (name === 'default' && catalogue.defaultTarget()) return ['--yes'];
        return isComplete(asWritten(catalogue, name)) ? ['--no-session', '--yes'] : ['--no-session'];
      case 'none':
        if (label) return [];
        return hasFallbackSource ? (name === 'default' ? ['--empty-default'] : []) : undefined;
      case 'awsenv':
        return [];
    }
  }

  private set(header: string, all: Settings | undefined): void {
    // These commands may hold a secret, such as a device's seed, and no AWS client runs them.
    const isForAwsenv = (key: string) => rowOf(key)?.isCommand && key !== 'credential_process';
    const settings = pickSettings(all, (key) => kindOf(key) !== 'key' && !isForAwsenv(key));
    this.sections.set(header, { settings, text: formatSection(header, settings) });
  }
}

function formatSection(header: string, settings: Settings): string {
  return [header, ...[...settings].flatMap(([key, { value }]) => formatSetting(key, value)), ''].join('\n');
}
