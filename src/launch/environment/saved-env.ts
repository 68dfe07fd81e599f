import { delimiter, resolve } from 'node:path';
import { meansTrue } from '../../profiles/entry.js';
import { awsFilePath } from '../../profiles/places/config-and-credentials.js';
import { defined, homeOf, pickVariables, type Context, type Variables } from '../../system/context.js';
import { saveDesktopEnv } from '../../system/files/save-desktop-env.js';
import { pathFromVariable } from '../../system/files/paths.js';
import { HOME_VARIABLE } from '../../system/platform.js';

/** What a later awsenv needs to find the same label, whatever environment the program that starts it has left. */
export interface SavedEnv {
  /** Where the files are, and whether they are encrypted. These variables replace the caller's. */
  fixed: Variables;
  /** How to reach helpers. The caller's own variables are newer, so these only fill gaps, also within PATH. */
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

export function saveEnv(context: Context): SavedEnv {
  const { PATH, DBUS_SESSION_BUS_ADDRESS, AWSENV_ASKPASS, BROWSER, AWSENV_ENCRYPT = '' } = context.userEnv;
  return {
    fixed: defined({
      [HOME_VARIABLE]: resolve(context.home),
      AWS_CONFIG_FILE: awsFilePath(context, 'config'),
      AWS_SHARED_CREDENTIALS_FILE: awsFilePath(context, 'credentials'),
      AWSENV_ENCRYPT: meansTrue(AWSENV_ENCRYPT) ? AWSENV_ENCRYPT : undefined,
      ...Object.fromEntries(OPTIONAL_PATHS.map((name) => [name, pathFromVariable(context, name)])),
    }),
    fallback: defined({ PATH, DBUS_SESSION_BUS_ADDRESS, AWSENV_ASKPASS, BROWSER }),
  };
}

/** The default of `use` serves every later run, so it takes neither this run's encryption nor this login's bus. */
export function forAllRuns({ fixed, fallback }: SavedEnv): SavedEnv {
  return {
    fixed: pickVariables(fixed, (name) => name !== 'AWSENV_ENCRYPT'),
    fallback: pickVariables(fallback, (name) => name !== 'DBUS_SESSION_BUS_ADDRESS'),
  };
}

export function withSavedEnv(context: Context, { fixed, fallback }: SavedEnv): Context {
  const variables = pickVariables(context.userEnv, (name) => !OPTIONAL_PATHS.includes(name));
  for (const [name, value] of Object.entries(fallback)) variables[name] ||= value;
  if (variables.PATH && fallback.PATH) variables.PATH = mergePaths(variables.PATH, fallback.PATH);
  Object.assign(variables, fixed);
  const entered = { ...context, userEnv: variables, home: homeOf(variables) };
  saveDesktopEnv(entered);
  return entered;
}

/**
 * Folders that the caller has put in front stay there. The saved ones follow in their own order, so that the bare PATH
 * of the Dock or of cron finds the same helper as the user's shell did, and not its namesake in /usr/bin.
 */
function mergePaths(callerPath: string, savedPath: string): string {
  const [caller, saved] = [callerPath.split(delimiter), savedPath.split(delimiter)];
  const firstShared = caller.findIndex((folder) => saved.includes(folder));
  const inFront = firstShared < 0 ? caller : caller.slice(0, firstShared);
  return [...new Set([...inFront, ...saved, ...caller])].join(delimiter);
}
