import { renewalTime } from '../../credentials/cache/cache.js';
import { isNarrowed } from '../../credentials/plan/policies.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { identityOf } from '../../profiles/identity-variables.js';
import type { Credentials, Plan } from '../../credentials/types.js';
import { settingOf } from '../../profiles/entry.js';
import { BAD_COLOR, colorNumber } from '../../profiles/own-values.js';
import { defined, pickVariables, type Variables } from '../../system/context.js';
import { describeOrigin } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { formatTime, SECOND } from '../../system/time.js';
import { keptNames } from './bearer-tokens.js';
import { keepContainer, mayNeedContainer } from './container.js';
import type { Notes } from './layers.js';

/** What a running shell must do to its variables. */
export interface Change {
  set: Variables;
  unset: string[];
}

export function keyVariables(credentials: Credentials, isLegacy: boolean): Variables {
  const { accessKeyId, secretAccessKey, sessionToken, expiresAt } = credentials;
  const legacy = (value: string | undefined) => (isLegacy ? value : undefined);
  return defined({
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_ACCESS_KEY: legacy(accessKeyId),
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_SECRET_KEY: legacy(secretAccessKey),
    AWS_SESSION_TOKEN: sessionToken,
    AWS_SECURITY_TOKEN: legacy(sessionToken),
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
  };
}

export function notesOf(catalogue: Catalogue, plan: Plan, given: Variables): Notes {
  const kept = keptNames(catalogue, plan);
  return {
    given,
    isRegionLent: plan.region === undefined || undefined,
    kept: kept.length > 0 ? kept : undefined,
    container: mayNeedContainer(catalogue) ? keepContainer(plan.context) : undefined,
  };
}

/** The end and the renewal time as epoch seconds, which every shell can compare. */
export function expiryVariables(credentials: Credentials): Variables {
  if (credentials.expiresAt === undefined) return {};
  const seconds = (time: number) => String(Math.ceil(time / SECOND));
  return { AWSENV_EXPIRES_AT: seconds(credentials.expiresAt), AWSENV_RENEW_AT: seconds(renewalTime(credentials)) };
}

export function colorVariable({ profile }: Plan): Variables {
  const color = settingOf(profile.settings, 'awsenv_color');
  const number = color && colorNumber(color);
  if (color && number === undefined) notice(`${describeOrigin(color)}: ${BAD_COLOR}`);
  return defined({ AWSENV_COLOR: number?.toString() });
}

export const MARKS = { overridden: '(overridden)', narrowed: '(narrowed)', otherFolder: "(not this folder's)" };

export function markVariable(plan: Plan): Variables {
  return isNarrowed(plan) ? { AWSENV_MARKS: MARKS.narrowed } : {};
}

export function withChange(env: Variables, { set, unset }: Change): Variables {
  return { ...pickVariables(env, (name) => !unset.includes(name)), ...set };
}

/** What takes a shell from its present variables to these. It sets `named` even where they seem right already. */
export function diffEnv(present: Variables, wanted: Variables, named: string[]): Change {
  const set = pickVariables(
    wanted,
    (name) => /^\w+$/.test(name) && (wanted[name] !== present[name] || named.includes(name)),
  );
  const others = new Set([...named, ...Object.keys(present)]);
  return { set, unset: [...others].filter((name) => /^\w+$/.test(name) && !(name in wanted)) };
}
