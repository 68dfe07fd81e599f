// What `doctor` says about awsenv's own settings: where each comes from, and which hold for no label.

import { rememberedAccount } from '../../credentials/account.js';
import type { Plan } from '../../credentials/types.js';
import { declaredEnv } from '../../launch/environment/label-env.js';
import { provenAccount } from '../../profiles/account-settings.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { SHARED_SETTINGS } from '../../profiles/default-profile.js';
import { settingOf, type Setting } from '../../profiles/entry.js';
import type { Rule } from '../../profiles/formats/awsenv-ini.js';
import type { Listed } from '../../profiles/listing.js';
import { bearerTokensIn } from '../../profiles/own-values.js';
import { rulesFile } from '../../profiles/rules.js';
import { DESCRIPTION, KEEP, LABEL_SETTINGS, rowOf } from '../../profiles/settings.js';
import { describeStray, placeFor, straySettings, withoutOwnSections } from '../../profiles/stray-settings.js';
import type { Team } from '../../profiles/teams/record.js';
import { attempt, describeOrigin } from '../../system/errors.js';
import { count } from '../../system/terminal/wording.js';
import type { Problem } from './report.js';

/** It leaves out what may be private: a variable's value, a command, a description, or a token pasted as a name. */
export function describeSettings(catalogue: Catalogue, plan: Plan): string[] {
  const from = ({ rule, ...origin }: Setting) => `(${describeOrigin(origin)}${rule ? `, under [${rule}]` : ''})`;
  const lines = LABEL_SETTINGS.flatMap((key) => {
    if (key === 'awsenv_env') {
      const variables = attempt(() => declaredEnv(catalogue, plan)) ?? [];
      return [...variables].map(([name, setting]) => `${key}: ${name}=… ${from(setting)}`);
    }
    const shared = SHARED_SETTINGS.includes(key) ? settingOf(catalogue.ownDefault().settings, key) : undefined;
    const setting = settingOf(plan.profile.settings, key) ?? shared;
    if (!setting) return [];
    const isPrivate =
      rowOf(key)?.isCommand || key === DESCRIPTION || (key === KEEP && !attempt(() => bearerTokensIn(setting)));
    return `${key}: ${isPrivate ? '…' : setting.value} ${from(setting)}`;
  });
  const region = settingOf(plan.profile.settings, 'region');
  if (region?.rule) lines.unshift(`its region is from awsenv.ini ${from(region)}`);
  const isUnknown = catalogue.rules.hasAccounts && !provenAccount(plan.profile) && !rememberedAccount(plan);
  const unknown =
    'its account is not known yet, so a launch asks STS whose section holds: to spare that, add aws_account_id';
  return isUnknown ? [...lines, unknown] : lines;
}

/** A section for no label is no fault: it may be for accounts that are yet to come. */
export function describeRules({ context, rules }: Catalogue, rows: Listed[]): string[] {
  if (rules.all.length + rules.record.teams.length === 0) return [];
  const labels = rows.flatMap(({ profile }) => (profile.name ? profile : []));
  const used = new Set(labels.flatMap((profile) => rules.for(profile, provenAccount(profile))));
  const isEveryAccountKnown = labels.every(provenAccount);
  const describeUnused = (rule: Rule) => {
    const doubt = rule.accounts.length > 0 && !isEveryAccountKnown ? ' whose settings give its account' : '';
    return `${describeOrigin(rule)}: [${rule.header}] fits no label${doubt}`;
  };
  const sectionsOf = (team?: Team) => rules.all.filter((rule) => rule.team === team).length;
  const describeTeam = (team: Team) =>
    `${team.folder}: a team's folder, ${team.isForgotten ? 'no longer followed, ' : ''}with ${count(sectionsOf(team), 'section')} of awsenv.ini`;
  return [
    ...(sectionsOf() > 0 ? [`${rulesFile(context)}: ${count(sectionsOf(), 'section')}`] : []),
    ...rules.record.teams.map(describeTeam),
    ...rules.all.filter((rule) => !used.has(rule)).map(describeUnused),
  ];
}

/** Those of one label, or else all. */
export function strayProblems({ context, aws }: Catalogue, rows: Listed[], plan: Plan | undefined): Problem[] {
  const labels = rows.map(({ profile }) => profile.name);
  return withoutOwnSections(plan?.strays ?? straySettings(aws), labels).map((stray) => ({
    what: describeStray(stray),
    fix: `Move it to ${placeFor(stray, context)}.`,
  }));
}
