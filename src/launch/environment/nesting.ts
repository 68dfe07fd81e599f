import { identityOf, KEY_VARIABLES } from '../../profiles/identity-variables.js';
import type { Context, Variables } from '../../system/context.js';
import { decodeWord, encodeWord } from '../../system/files/text.js';

/** What a launch tells its shell's prompt hook. docs/contributing.md says what each holds. */
const HOOK_VARIABLES = [
  'AWSENV_LAUNCH',
  'AWSENV_LAUNCH_ID',
  'AWSENV_LAUNCHED',
  'AWSENV_EXPIRES_AT',
  'AWSENV_RENEW_AT',
  'AWSENV_COLOR',
  'AWSENV_CMD_PROMPT',
  'AWSENV_SEGMENT',
  'AWSENV_NO_SNIPPET',
  'AWSENV_NODE',
  'AWSENV_SCRIPT',
];

/** Tells the container endpoint of a `--refresh` launch from a real container's. */
export const CONTAINER_PATH = '/awsenv';

/** For each setting, what the launch set and what the user had before. */
type Restore = Record<string, [set: string, before: string | null]>;

/** Lets an inner launch tell an outer one's settings from the user's own. The record holds no AWS key. */
export function recordForInnerLaunches({ userEnv }: Context, settings: Variables): Variables {
  const changed = Object.entries(settings).filter(([name, value]) => userEnv[name] !== value);
  const restore: Restore = Object.fromEntries(changed.map(([name, value]) => [name, [value, userEnv[name] ?? null]]));
  return { AWSENV_RESTORE: encodeWord(restore) };
}

/** Takes back whatever an outer launch set, unless the user has changed it since. */
export function withoutOuterLaunch(rawEnv: Variables): Variables {
  const env = { ...rawEnv };
  const restore = decodeWord(env.AWSENV_RESTORE) ?? {};
  for (const [name, record] of Object.entries(restore)) {
    const [set, before] = Array.isArray(record) ? (record as unknown[]) : [];
    if (!/^\w+$/.test(name) || env[name] !== set) continue;
    if (typeof before === 'string') env[name] = before;
    else delete env[name];
  }

  const outer = [...HOOK_VARIABLES, 'AWSENV_RESTORE', 'AWSENV_IDENTITY', 'AWSENV_LABEL', 'AWSENV_EXPORTED'];
  // These copies are left where a start-up file has replaced the shell.
  if (env.AWSENV_KEEP) outer.push(...Object.keys(env).filter((name) => name.startsWith('AWSENV_KEEP')));
  if (env.AWSENV_LAUNCH) {
    const [keyId, profile] = env.AWSENV_IDENTITY?.split(':') ?? [];
    outer.push('AWS_CREDENTIAL_FILE', 'AWS_KEY_NAME');
    if (env.AWS_ACCESS_KEY_ID === keyId) outer.push(...KEY_VARIABLES);
    if (env.AWS_PROFILE === profile) outer.push('AWS_PROFILE');
    if (env.AWS_CONTAINER_CREDENTIALS_FULL_URI?.endsWith(CONTAINER_PATH)) {
      outer.push('AWS_CONTAINER_CREDENTIALS_FULL_URI', 'AWS_CONTAINER_AUTHORIZATION_TOKEN');
    }
  }
  for (const name of outer) delete env[name];
  return env;
}

/** The label of the launch or `export` whose credentials this process received, unless they have been replaced. */
export function labelInForce({ rawEnv }: Context): string | undefined {
  const { AWSENV_LABEL, AWSENV_IDENTITY } = rawEnv;
  const isIntact = AWSENV_IDENTITY === undefined || AWSENV_IDENTITY === identityOf(rawEnv);
  return (isIntact && AWSENV_LABEL) || undefined;
}
