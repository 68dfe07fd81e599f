// The lines of a team's folder that `sync` takes with no question. Every other line needs a yes.

import { meansTrue, type Setting, type Settings } from '../../profiles/entry.js';
import { variablesIn } from '../../profiles/own-values.js';
import { INCLUDE_SETTINGS } from '../../profiles/peer-settings.js';
import { isRegionCode } from '../../profiles/region-names.js';
import {
  DESCRIPTION,
  GRANTED_COLOR,
  GRANTED_DESCRIPTION,
  GUARD_FLAGS,
  GUARDS,
  kindOf,
  LABEL_SETTINGS,
  SHORT_ROLES,
} from '../../profiles/settings.js';
import { isCommandName } from '../../system/command-line/command-words.js';
import { attempt } from '../../system/errors.js';
import { NAMING_KEYS } from '../sync/naming.js';

/** Regions, names and colours. */
const ANYWHERE = [
  ...['region', 'output', 'duration_seconds', 'role_session_name', 'awsenv_color', GRANTED_COLOR],
  ...[DESCRIPTION, GRANTED_DESCRIPTION, ...NAMING_KEYS],
];
/** What makes a session or a role. In a section that exists, these could move its label. */
const IN_NEW_SECTION = [
  ...['sso_session', 'sso_start_url', 'sso_region', 'sso_registration_scopes', 'sso_account_id', 'sso_role_name'],
  ...['role_arn', 'source_profile', 'external_id', 'mfa_serial', ...INCLUDE_SETTINGS],
  ...['source_identity', 'session_tags', 'transitive_session_tags'],
];

const VARIABLE = 'awsenv_env: ';

/** `novelty` is the largest thing that is new. */
export function isHarmless(key: string, value: string, novelty: 'section' | 'line' | 'value'): boolean {
  if (value.includes('\n') && key !== SHORT_ROLES) return false;
  // A region is a part of each endpoint's host.
  if (['region', 'sso_region'].includes(key) && !isRegionCode(value)) return false;
  if (GUARD_FLAGS.includes(key)) return meansTrue(value);
  // A pin or a policy is stricter than none, but not than another.
  if (GUARDS.includes(key)) return novelty !== 'value';
  return ANYWHERE.includes(key) || (novelty === 'section' && IN_NEW_SECTION.includes(key));
}

/** Whether the line may go. What a label then loses of its `GUARD_FLAGS` is judged by the label. */
export function isHarmlessToRemove(key: string, value: string): boolean {
  if ([...ANYWHERE, ...LABEL_SETTINGS].includes(key) || key.startsWith(VARIABLE)) return true;
  return kindOf(key) === 'client' && !/endpoint/i.test(key + value);
}

/** A label can outrank a command's word, and a label with its place in front, such as `keychain/dev`. */
export function isHarmlessName(name: string, prefixes: string[]): boolean {
  return !isCommandName(name) && !['', ...prefixes].some((prefix) => name.startsWith(`${prefix}/`));
}

/** The settings, with each variable of `awsenv_env` as a line of its own. */
export function linesOf(settings: Settings): Map<string, Setting> {
  const variables = attempt(() => variablesIn(settings.get('awsenv_env'))) ?? [];
  return new Map([
    ...[...settings].filter(([key]) => key !== 'awsenv_env'),
    ...[...variables].map(([name, setting]) => [VARIABLE + name, setting] as const),
  ]);
}
