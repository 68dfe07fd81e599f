import { renewalTime } from '../credentials/cache.js';
import { IDENTITY_VARIABLES, identityOf, isIdentityVariable } from '../credentials/identity-variables.js';
import type { Credentials, Plan } from '../credentials/types.js';
import { settingOf } from '../profiles/entry.js';
import { defined, pickVariables, type Context, type Variables } from '../system/context.js';
import { describeOrigin } from '../system/errors.js';
import { notice } from '../system/terminal/output.js';
import { formatTime, SECOND } from '../system/time.js';
import { recordForInnerLaunches } from './nesting.js';

/** What a running shell must do to its variables. */
export interface Change {
  set: Variables;
  unset: string[];
}

const COLORS = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];

export function keyVariables({ accessKeyId, secretAccessKey, sessionToken, expiresAt }: Credentials): Variables {
  return defined({
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_ACCESS_KEY: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_SECRET_KEY: secretAccessKey,
    AWS_SESSION_TOKEN: sessionToken,
    AWS_SECURITY_TOKEN: sessionToken,
    AWS_CREDENTIAL_EXPIRATION: expiresAt === undefined ? undefined : formatTime(expiresAt),
  });
}

/** Everything that puts a program in the label's account. `identity` is its keys, or the profile that renews them. */
export function labelVariables(plan: Plan, identity: Variables, settings: Variables): Variables {
  return {
    ...identity,
    ...settings,
    AWSENV_LABEL: plan.title,
    AWS_KEY_NAME: plan.title,
    AWSENV_IDENTITY: identityOf(identity),
    ...recordForInnerLaunches(plan.context, settings),
  };
}

/** As epoch seconds, which every shell can compare. */
export function expiryVariables(credentials: Credentials): Variables {
  if (credentials.expiresAt === undefined) return {};
  const seconds = (time: number) => String(Math.ceil(time / SECOND));
  return { AWSENV_EXPIRES_AT: seconds(credentials.expiresAt), AWSENV_RENEW_AT: seconds(renewalTime(credentials)) };
}

/** The colour's number on an ANSI terminal. */
export function colorVariable({ profile }: Plan): Variables {
  const color = settingOf(profile.settings, 'awsenv_color');
  const index = COLORS.indexOf(color?.value.toLowerCase() ?? '');
  if (color && index < 0) notice(`${describeOrigin(color)}: awsenv_color must be one of ${COLORS.join(', ')}`);
  return index < 0 ? {} : { AWSENV_COLOR: String(index) };
}

/** Scrub, then set. */
export function childEnvironment(context: Context, set: Variables): Variables {
  return { ...pickVariables(context.variables, (name) => !isIdentityVariable(name)), ...set };
}

/** The same result as `childEnvironment`, as a change to the shell that started awsenv. */
export function shellChange(context: Context, set: Variables): Change {
  const target = childEnvironment(context, set);
  const touched = [...new Set([...IDENTITY_VARIABLES, ...Object.keys(context.received)])].filter(
    (name) => /^\w+$/.test(name) && (isIdentityVariable(name) || name.startsWith('AWS_')) && !(name in set),
  );
  const restored = touched.filter((name) => name in target && target[name] !== context.received[name]);
  return {
    set: { ...set, ...defined(Object.fromEntries(restored.map((name) => [name, target[name]]))) },
    unset: touched.filter((name) => !(name in target)),
  };
}
