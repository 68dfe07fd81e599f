import { resolve } from 'node:path';
import { awsFilePath } from '../profiles/places/config-and-credentials.js';
import { defined, homeOf, pickVariables, type Context, type Variables } from '../system/context.js';
import { noteSession } from '../system/files/note-session.js';
import { pathFromVariable } from '../system/files/paths.js';
import { HOME_VARIABLE } from '../system/platform.js';

/** What a later awsenv needs to find the same label, whatever environment the program that starts it has left. */
export interface Surroundings {
  /** Where the files are. These replace the caller's. */
  fixed: Variables;
  /** How to reach helpers. The caller's own are newer, so these only fill gaps. */
  fallback: Variables;
}

const OPTIONAL_PATHS = [
  'AWSENV_YAML_FILE',
  'AWSKEYFILE',
  'AWS_LOGIN_CACHE_DIRECTORY',
  'GNUPGHOME',
  'XDG_STATE_HOME',
  'XDG_RUNTIME_DIR',
  'TMPDIR',
];

export function captureSurroundings(context: Context): Surroundings {
  const { PATH, DBUS_SESSION_BUS_ADDRESS, AWSENV_ASKPASS, BROWSER } = context.variables;
  return {
    fixed: defined({
      [HOME_VARIABLE]: resolve(context.home),
      AWS_CONFIG_FILE: awsFilePath(context, 'config'),
      AWS_SHARED_CREDENTIALS_FILE: awsFilePath(context, 'credentials'),
      ...Object.fromEntries(OPTIONAL_PATHS.map((name) => [name, pathFromVariable(context, name)])),
    }),
    fallback: defined({ PATH, DBUS_SESSION_BUS_ADDRESS, AWSENV_ASKPASS, BROWSER }),
  };
}

export function inSurroundings(context: Context, { fixed, fallback }: Surroundings): Context {
  const variables = pickVariables(context.variables, (name) => !OPTIONAL_PATHS.includes(name));
  for (const [name, value] of Object.entries(fallback)) variables[name] ||= value;
  Object.assign(variables, fixed);
  const entered = { ...context, variables, home: homeOf(variables) };
  noteSession(entered);
  return entered;
}
