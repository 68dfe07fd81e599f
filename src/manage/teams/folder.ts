// Reads a team's folder as the user's own files are read. A fault in any section is a Failure of the whole.

import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { quote } from 'shlex';
import { pinOf } from '../../credentials/guards/pin.js';
import { storedNameOf } from '../../profiles/default-profile.js';
import { pickSettings, valueOf, type Entry } from '../../profiles/entry.js';
import { AwsFile, formatHeader, type SectionKind } from '../../profiles/formats/aws-file.js';
import { parseRules } from '../../profiles/formats/awsenv-ini.js';
import { checkValue } from '../../profiles/own-values.js';
import { buildProfile } from '../../profiles/profile.js';
import { kindOf, rowOf, STAMPS, SYNCED_REGION } from '../../profiles/settings.js';
import { digestOfTexts, statsOfFolder } from '../../profiles/teams/drift.js';
import { filesOfFolder, type Team, type TeamSession } from '../../profiles/teams/record.js';
import { misspeltSettings } from '../../profiles/typos.js';
import { portalOfSession } from '../../sso/portal.js';
import { attempt, describeOrigin, Failure, failureAt } from '../../system/errors.js';
import { readText } from '../../system/files/read.js';
import { NAMING_KEYS, namingIn } from '../sync/naming.js';

export type Section = Entry & { kind: SectionKind };

export interface Folder {
  sections: Section[];
  /** What the record keeps of it. */
  kept: Pick<Team, 'sessions' | 'rules' | 'digest' | 'stats'>;
  /** What of it has no effect. */
  remarks: string[];
}

export const SECTION_KINDS: SectionKind[] = ['sso-session', 'services', 'profile'];

export function readFolder(folder: string): Folder {
  const files = filesOfFolder(folder);
  // A change after this line then shows as one.
  const stats = statsOfFolder(folder);
  const [configText, rules] = [files.config, files.rules].map(readWithoutConflict);
  if (configText === undefined && rules === undefined) throw nothingThere(folder);
  const patterned = parseRules(rules ?? '', files.rules).filter(({ patterns }) => patterns.length > 0);

  const config = new AwsFile(files.config, 'config', configText ?? '');
  refuseKeys(config);
  refuseTypos(config);
  const isCopied = (kind: SectionKind, name: string) => kind !== 'profile' || storedNameOf(name) !== 'default';
  const sections = SECTION_KINDS.flatMap((kind) =>
    config.names(kind).flatMap((name) => (isCopied(kind, name) ? readSection(config, kind, name) : [])),
  );
  const sessions = sections.filter(({ kind }) => kind === 'sso-session').map((one) => readSession(config, one));
  const others = [
    ...config.names().flatMap((name) => (isCopied('profile', name) ? [] : config.sectionsOf(name))),
    ...config.otherSections.filter(({ header }) => header !== 'DEFAULT'),
  ];
  return {
    sections,
    kept: { sessions, rules: rules ?? '', digest: digestOfTexts([configText, rules]), stats },
    remarks: [
      ...others.map(({ header, line }) => `${describeOrigin({ file: config.file, line })}: [${header}] is not copied`),
      ...(sections.length > 0 ? [] : patterned).map(
        (rule) => `${describeOrigin(rule)}: a pattern holds only for the team's labels, and this folder has none`,
      ),
    ],
  };
}

function readWithoutConflict(file: string): string | undefined {
  const text = readText(file);
  const index = text?.split('\n').findIndex((line) => /^(<{7}|={7}|>{7})( |$)/.test(line)) ?? -1;
  if (index < 0) return text;
  throw failureAt({ file, line: index + 1 }, 'this is the marker of a merge that is not finished', 'Finish the merge.');
}

function nothingThere(folder: string): Failure {
  if (attempt(() => statSync(folder).isFile())) {
    return new Failure(`${folder} is a file`, `Name its folder: awsenv sync --from ${quote(dirname(folder))}`);
  }
  return existsSync(folder)
    ? new Failure(`${folder} has neither a config nor an awsenv.ini`, 'Check the path, and the branch that it is on.')
    : new Failure(`there is no folder ${folder}`, 'Check the path. awsenv runs no git, so a repository needs a clone.');
}

/** In any section, also one that is not copied. */
function refuseKeys({ file, sections }: AwsFile): void {
  const isKey = (key: string) => kindOf(key) === 'key' && rowOf(key)?.isSecret;
  const found = sections.flatMap(({ settings }) => settings).find(({ key }) => isKey(key));
  if (!found) return;
  throw failureAt(
    { file, line: found.line },
    `a team's folder must hold no key, and this is ${found.key}`,
    'Remove it, and if others could read it, replace that key at AWS. Each person stores their own with awsenv add.',
  );
}

function refuseTypos(config: AwsFile): void {
  for (const [name, sections] of config.typos()) {
    const typo = sections.find(({ settings }) => settings.some(({ key }) => rowOf(key)));
    if (typo) throw new Failure(config.describeTypo(name, typo), config.typoFix(name));
  }
}

function readSection(config: AwsFile, kind: SectionKind, name: string): Section {
  const entry = config.entry(name, kind) as Entry;
  if (entry.problem) throw entry.problem;
  if (/[[\]\p{Cc}]/u.test(name)) {
    throw failureAt(entry, 'this name has a bracket or a control character', 'Give the section another name.');
  }
  if (config.sectionsInForce(name, kind).length < config.sectionsOf(name, kind).length) {
    const hint = `Keep one ${formatHeader('config', name, kind)}, with all its settings.`;
    throw failureAt(entry, 'this header replaces one with another spelling, whose settings would be lost', hint);
  }
  const profile = buildProfile(name, { config: entry });
  const [unknown] = misspeltSettings(profile);
  if (unknown) {
    throw failureAt(unknown[1], `this awsenv does not know ${unknown[0]}`, 'Upgrade awsenv, or mend the name.');
  }
  for (const [key, setting] of entry.settings) checkValue(key, setting);
  pinOf(profile);
  // The file may be a copy of someone's own config, with what `sync` wrote there. A session's region has no effect,
  // but that botocore then refuses each of its profiles that has another.
  const dropped = [...STAMPS, SYNCED_REGION, ...(kind === 'sso-session' ? ['region'] : [])];
  return { ...entry, kind, settings: pickSettings(entry.settings, (key) => !dropped.includes(key)) };
}

function readSession(config: AwsFile, { name, settings }: Section): TeamSession {
  namingIn(settings);
  const naming = NAMING_KEYS.flatMap((key) => (valueOf(settings, key) ? [[key, valueOf(settings, key)]] : []));
  return {
    name,
    startUrl: portalOfSession(config, name)?.startUrl ?? '',
    naming: Object.fromEntries(naming) as TeamSession['naming'],
  };
}
