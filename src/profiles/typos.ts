import { describeOrigin, Failure, failureAt } from '../system/errors.js';
import { notice } from '../system/terminal/output.js';
import { settingOf, type Setting } from './entry.js';
import type { AwsFiles } from './places/config-and-credentials.js';
import { buildProfile, sourceKindOf, type Profile, type ProfileParts } from './profile.js';
import { kindOf, KNOWN_SETTINGS, rowOf } from './settings.js';

// Typos that the AWS CLI passes over in silence, and that would leave a label unguarded or in another account.

/** Fails if a guard of the label, or what should be its source, stands under a header that does not count. */
export function refuseMistypedHeader(aws: AwsFiles, profile: Profile, parts?: ProfileParts): void {
  const { name } = profile;
  for (const file of [aws.config, aws.credentials]) {
    const typos = file.typosFor(name);
    const spellings = file.sectionsOf(name);
    for (const section of spellings.length > 1 ? [...typos, ...spellings] : typos) {
      const entry = file.buildEntry(name, [section], section.line);
      const lostGuard = [...entry.settings].find(
        ([key, { value }]) => kindOf(key) === 'guard' && value && !settingOf(profile.settings, key),
      );
      if (!typos.includes(section)) {
        if (!lostGuard) continue;
        const why = `${lostGuard[0]} does not count, since a header with another spelling replaces this one`;
        throw failureAt(lostGuard[1], why, `Keep one header for ${name}, with all its settings.`);
      }
      const mended =
        !parts || parts[file.dialect] ? undefined : buildProfile(name, { ...parts, [file.dialect]: entry });
      const [kind, mendedKind] = [sourceKindOf(profile), mended && sourceKindOf(mended)];
      const isOtherSource = mendedKind && (mendedKind !== kind || !profile.uri.startsWith('/'));
      if (lostGuard || (kind && isOtherSource)) {
        const what = lostGuard ? `Its ${lostGuard[0]} would not count` : 'Its credentials would be passed over';
        throw new Failure(file.describeTypo(name, section), `${what}, so nothing was run. ${file.typoFix(name)}`);
      }
      if ([...entry.settings.keys()].some((key) => kindOf(key) === 'endpoint')) {
        notice(`warning: ${file.describeTypo(name, section)}, so its endpoint does not count`);
      }
    }
  }
}

export function describeTypos({ config, credentials }: AwsFiles, name: string): string[] {
  return [config, credentials].flatMap((file) =>
    file.typosFor(name).map((section) => `${file.describeTypo(name, section)}.`),
  );
}

/** The settings that start like one of awsenv's own, and are none. */
export function misspeltSettings({ settings }: Profile): [key: string, setting: Setting][] {
  return [...settings].filter(([key]) => /^aws[-_]?env/.test(key) && !rowOf(key));
}

export async function describeMisspelt(key: string, setting: Setting): Promise<string> {
  const { closest } = await import('fastest-levenshtein');
  const meant = closest(
    key,
    KNOWN_SETTINGS.filter((name) => name.startsWith('awsenv_')),
  );
  return `${describeOrigin(setting)}: ${key} is not a setting, so it has no effect: did you mean ${meant}?`;
}
