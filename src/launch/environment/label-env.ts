// `awsenv_env`: the variables that a label gives its programs besides AWS's own.

import { join } from 'node:path';
import { accountOfCredentials } from '../../credentials/account.js';
import type { Credentials, Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { settingOf, type Setting, type Settings } from '../../profiles/entry.js';
import { variablesIn } from '../../profiles/own-values.js';
import type { Variables } from '../../system/context.js';
import { describeOrigin, Failure, failureAt } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { regionGiven } from './setting-variables.js';

/** The blocks of `[default]` and of the label as written, merged by name. A bad line is a Failure. */
export function declaredEnv(catalogue: Catalogue, { profile }: Pick<Plan, 'profile'>): Settings {
  const blocks = [catalogue.ownDefault(), profile].map(({ settings }) => settingOf(settings, 'awsenv_env'));
  return new Map(blocks.flatMap((block) => [...variablesIn(block)]));
}

/** The variables with their placeholders filled in. STS is asked only for an `{account}` that nothing else gives. */
export async function labelEnv(catalogue: Catalogue, plan: Plan, credentials: Credentials): Promise<Variables> {
  const variables: [string, string][] = [];
  const declared = declaredEnv(catalogue, plan);
  for (const [name, setting] of declared) {
    const { value } = setting;
    const fields: Variables = {
      '{label}': plan.title,
      '{account}': value.includes('{account}') ? await accountFor(setting, plan, credentials) : '',
      '{region}': value.includes('{region}') ? regionFor(setting, plan) : '',
    };
    const text = value.replace(/\{\w+\}/g, (field) => fields[field] ?? field);
    variables.push([name, value.startsWith('~/') ? join(plan.context.home, '/') + text.slice(2) : text]);
  }
  for (const text of selfReferences(declared)) notice(`warning: ${text}`);
  return Object.fromEntries(variables);
}

/** A line such as `PATH = ~/bin:$PATH` is meant to add to the variable, and replaces it. */
export function selfReferences(declared: Settings): string[] {
  return [...declared].flatMap(([name, setting]) => {
    const [reference] = new RegExp(`\\$(env:)?${name}\\b|\\$\\{${name}\\}|%${name}%`).exec(setting.value) ?? [];
    return reference
      ? `${describeOrigin(setting)}: awsenv_env takes ${reference} as plain text, and replaces ${name}`
      : [];
  });
}

/** The failure of a program that was not found, with the line that has replaced PATH if there is one. */
export function withPathHint(failure: Failure, catalogue: Catalogue, plan: Plan): Failure {
  const setting = declaredEnv(catalogue, plan).get('PATH');
  if (!setting) return failure;
  const hint = `${describeOrigin(setting)}: this line of awsenv_env is the whole PATH, as plain text. List each folder there, or remove it.`;
  return new Failure(failure.message, `${failure.hint ?? ''}\n${hint}`.trim(), failure.exitStatus);
}

async function accountFor(setting: Setting, plan: Plan, credentials: Credentials): Promise<string> {
  return accountOfCredentials(plan, credentials).catch((error: unknown) => {
    if (!(error instanceof Failure)) throw error;
    const why = `awsenv_env needs the {account} of ${plan.label}, but ${error.message}`;
    throw failureAt(setting, why, `${error.hint ?? ''}\nOr give that variable a plain value in the profile.`.trim());
  });
}

function regionFor(setting: Setting, plan: Plan): string {
  const region = regionGiven(plan);
  if (region) return region;
  const hint = 'Add region = … to the profile, or pass --region.';
  throw failureAt(setting, `awsenv_env needs the {region} of ${plan.label}, which has none`, hint);
}
