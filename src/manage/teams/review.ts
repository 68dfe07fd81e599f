// What a change of a team's folder needs a yes for. Each concern is one line for the user to read.

import type { Catalogue } from '../../profiles/catalogue.js';
import { meansTrue, valueOf, type Setting, type Settings } from '../../profiles/entry.js';
import { formatHeader } from '../../profiles/formats/aws-file.js';
import { buildProfile, type Profile } from '../../profiles/profile.js';
import { rulesOfTeam, type TeamRule } from '../../profiles/rules.js';
import { GUARD_FLAGS, GUARDS, SYNC_STAMP } from '../../profiles/settings.js';
import { filesOfFolder, type Team } from '../../profiles/teams/record.js';
import { describeOrigin } from '../../system/errors.js';
import { someOf } from '../../system/terminal/wording.js';
import { stampOf } from '../sync/stamp.js';
import type { Section } from './folder.js';
import { isHarmless, isHarmlessToRemove, linesOf } from './harmless.js';

export function describeLine(header: string, key: string, setting: Setting): string {
  return `${describeOrigin(setting)}: ${header} ${key} = ${setting.value}`.trimEnd();
}

/** `copy` is what the user's config has of the section, if anything. */
export function concernsOfSection(section: Section, copy: Settings | undefined): string[] {
  const header = formatHeader('config', section.name, section.kind);
  const [lines, copied] = [linesOf(section.settings), linesOf(copy ?? new Map())];
  const changed = [...lines].flatMap(([key, setting]) => {
    const old = copied.get(key)?.value;
    if (old === setting.value || isHarmless(key, setting.value, !copy ? 'section' : old ? 'value' : 'line')) return [];
    return describeLine(header, key, setting) + (old === undefined ? '' : `\n(was ${old})`);
  });
  const removed = [...copied].filter(([key, { value }]) => !lines.has(key) && !isHarmlessToRemove(key, value));
  return [
    ...changed,
    ...removed.map(([key, { value }]) => `${describeOrigin(section)}: ${header} loses ${key} = ${value}`),
  ];
}

/** A line of `awsenv.ini` is new also where its header has a new pattern or account. */
export function concernsOfRules(old: Team, team: Team): string[] {
  const linesIn = (rule: TeamRule) =>
    [...linesOf(rule.settings)].map(([key, setting]) => {
      const targets = [...rule.accounts, ...rule.patterns];
      return { key, setting, ids: targets.map((target) => JSON.stringify([target, key, setting.value])) };
    });
  const known = new Set(rulesOfTeam(old).flatMap((rule) => linesIn(rule).flatMap(({ ids }) => ids)));
  return rulesOfTeam(team)
    .flatMap(linesIn)
    .filter(({ key, setting, ids }) => !isHarmless(key, setting.value, 'line') && ids.some((id) => !known.has(id)))
    .map(({ key, setting }) => describeLine(`[${setting.rule}]`, key, setting));
}

/** An accepted line can reach a further label with no change of its own: by a new session, or by another order. */
export function concernsOfLabels(before: Catalogue, after: Catalogue): string[] {
  const files = new Set(after.rules.record.teams.map(({ folder }) => filesOfFolder(folder).rules));
  return namesInBoth(before, after).flatMap((name) => {
    const [old, lines] = [linesOf(settingsOf(before, name)), linesOf(settingsOf(after, name))];
    return [...lines]
      .filter(([key, { file, value }]) => files.has(file) && old.get(key)?.value !== value)
      .filter(([key, { value }]) => !isHarmless(key, value, 'line'))
      .map(([key, setting]) => describeLine(`[${setting.rule}]`, key, setting));
  });
}

/** The guards that hold before and not after: for a label, an account, or the labels that a pattern may yet get. */
export function liftedGuards(before: Catalogue, after: Catalogue): string[] {
  const cases = [
    ...namesInBoth(before, after).map((name) => ({
      name,
      old: settingsOf(before, name),
      now: settingsOf(after, name),
    })),
    ...standIns(before, after).map(({ name, profile }) => {
      const settingsIn = ({ rules }: Catalogue) => rules.applyTo(profile).settings;
      return { name, old: settingsIn(before), now: settingsIn(after) };
    }),
  ];
  return GUARDS.flatMap((key) => {
    // A new pin or policy may replace one that the profile includes.
    const guardIn = (settings: Settings, value = valueOf(settings, key) ?? '') =>
      GUARD_FLAGS.includes(key) ? meansTrue(value) : value;
    const names = cases.filter(({ old, now }) => guardIn(old) && guardIn(old) !== guardIn(now)).map(({ name }) => name);
    return names.length > 0 ? `${key} no longer holds for ${someOf([...new Set(names)])}` : [];
  });
}

/** A profile for each account of the teams' headers, and one named as each pattern, which any wider pattern fits too. */
function standIns(before: Catalogue, after: Catalogue): { name: string; profile: Profile }[] {
  const { teams, earlier } = before.rules.record;
  const staying = after.rules.record.teams.map(({ name }) => name);
  const labels = new Set(before.declaredNames());
  const profileWith = (name: string, key: string, value: string) =>
    buildProfile(name, { config: { name, file: '', settings: new Map([[key, { file: '', value }]]) } });
  return [...teams, ...earlier.flat()].flatMap((team) =>
    rulesOfTeam(team).flatMap(({ accounts, patterns }) => [
      ...accounts.map((id) => ({ name: `account ${id}`, profile: profileWith('', 'aws_account_id', id) })),
      ...patterns
        .filter((pattern) => staying.includes(team.name) && !labels.has(pattern))
        .map((name) => ({ name: `[${name}]`, profile: profileWith(name, SYNC_STAMP, stampOf(name, [], team.name)) })),
    ]),
  );
}

function namesInBoth(before: Catalogue, after: Catalogue): string[] {
  const names = new Set(before.declaredNames());
  return after.declaredNames().filter((name) => names.has(name));
}

function settingsOf(catalogue: Catalogue, name: string): Settings {
  return catalogue.rules.applyTo(catalogue.inAwsFiles(name)).settings;
}
