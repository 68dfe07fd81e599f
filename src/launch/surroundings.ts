import { resolve } from 'node:path';
import { awsFilePath } from '../profiles/places/config-and-credentials.js';
import { inHome, pathFromVariable } from '../system/files/paths.js';
import { defined } from './environment.js';
import { KEY_VARIABLES, type Variables } from './variables.js';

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

export function captureSurroundings(): Surroundings {
  const { PATH, DBUS_SESSION_BUS_ADDRESS } = process.env;
  return {
    fixed: defined({
      HOME: resolve(inHome()),
      AWS_CONFIG_FILE: awsFilePath('config'),
      AWS_SHARED_CREDENTIALS_FILE: awsFilePath('credentials'),
      ...Object.fromEntries(OPTIONAL_PATHS.map((name) => [name, pathFromVariable(name)])),
    }),
    fallback: defined({ PATH, DBUS_SESSION_BUS_ADDRESS }),
  };
}

export function enterSurroundings({ fixed, fallback }: Surroundings): void {
  for (const name of OPTIONAL_PATHS) delete process.env[name];
  for (const [name, value] of Object.entries(fallback)) process.env[name] ||= value;
  Object.assign(process.env, fixed);
}

/** AWS's own variables, such as endpoints and a container's address. Keys and service tokens are never written down. */
export function captureAwsVariables(): Variables {
  const isKept = (name: string) =>
    /^AWS_(REGION|DEFAULT_REGION|CA_BUNDLE|ENDPOINT_|IGNORE_|USE_|CONTAINER_|EC2_)/.test(name);
  return defined(Object.fromEntries(Object.entries(process.env).filter(([name]) => isKept(name))));
}

export function enterAwsVariables(variables: Variables): void {
  for (const name of [...Object.keys(captureAwsVariables()), ...KEY_VARIABLES]) delete process.env[name];
  Object.assign(process.env, variables);
}
