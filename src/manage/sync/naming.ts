// The settings of an sso-session that say how its profiles are named.

import { settingOf, type Setting, type Settings } from '../../profiles/entry.js';
import { NAME_TEMPLATE, SHORT_ROLES } from '../../profiles/settings.js';
import { describeOrigin, Failure, failureAt } from '../../system/errors.js';

export interface Naming {
  template: string;
  /** What `{role}` gives, by the role's name in lower case. */
  shortRoles: ReadonlyMap<string, string>;
}

export const USUAL_NAMING: Naming = { template: '{account}-{role}', shortRoles: new Map() };

export const NAMING_KEYS = [NAME_TEMPLATE, SHORT_ROLES];

/** What every AWS client can read as a name. */
const NAME = /^\w[\w@+.:/-]*$/;

export function namingIn(settings: Settings): Naming {
  const [template, roles] = NAMING_KEYS.map((key) => settingOf(settings, key));
  return {
    template: template ? checkTemplate(template.value, `${describeOrigin(template)}: `) : USUAL_NAMING.template,
    shortRoles: roles ? shortRolesIn(roles) : USUAL_NAMING.shortRoles,
  };
}

/** `where` starts the message of an error. */
export function checkTemplate(template: string, where = ''): string {
  const sample = template.replace(/\{(session|account|id|role)\}/g, 'x');
  if (sample !== template && NAME.test(sample)) return template;
  throw new Failure(
    `${where}this is not a template that every AWS client can read as a name`,
    'Write it with {session}, {account}, {id} or {role}, and letters, digits and _@+.:/- between them.',
  );
}

function shortRolesIn(setting: Setting): Map<string, string> {
  const shortRoles = new Map<string, string>();
  for (const item of setting.value.split(/[,\n]/).filter((one) => one.trim())) {
    const [, role = '', short = ''] = /^\s*([\w+=.@-]+)\s*=\s*(\S+)\s*$/.exec(item) ?? [];
    const isRepeated = (shortRoles.get(role.toLowerCase()) ?? short) !== short;
    if (!NAME.test(short) || isRepeated) {
      throw failureAt(
        setting,
        isRepeated ? `${SHORT_ROLES} gives ${role} two names` : `${SHORT_ROLES} is not a list of ROLE=NAME`,
        'Write it like AdministratorAccess=admin, ReadOnlyAccess=ro. A name has letters, digits and _@+.:/-',
      );
    }
    shortRoles.set(role.toLowerCase(), short);
  }
  return shortRoles;
}
