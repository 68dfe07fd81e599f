// `awsenv_env`: the variables that a label gives its programs besides AWS's own.

import { join } from 'node:path';
import { findAccount } from '../../credentials/guards/pin.js';
import type { Credentials, Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { settingOf, valueOf, type Setting, type Settings } from '../../profiles/entry.js';
import { isIdentityVariable } from '../../profiles/identity-variables.js';
import { isIdentitySetting, KNOWN_SETTINGS, rowOf } from '../../profiles/settings.js';
import type { Variables } from '../../system/context.js';
import { describeOrigin, Failure, failureAt } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import { clientSettings } from './client-settings.js';
import { settingVariables } from './setting-variables.js';

const SET_BY_AWSENV = /^(AWSENV_|SHELLSTACK$|AWS_(CONFIG_FILE|SDK_LOAD_CONFIG|EC2_METADATA_))/;
const LOCATES_KEYS =
  /^(HOME|USERPROFILE|AWSKEYFILE|BOTO_(CONFIG|PATH)|AWS_(SHARED_CREDENTIALS_FILE|LOGIN_CACHE_DIRECTORY))$/;

/** The blocks of `[default]` and of the label as written, merged by name. A bad line is a Failure. */
export function declaredEnv(catalogue: Catalogue, { profile }: Plan): Settings {
  return new Map([...parseBlock(catalogue.ownDefault().settings), ...parseBlock(profile.settings)]);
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

function parseBlock(settings: Settings): Map<string, Setting> {
  const block = settingOf(settings, 'awsenv_env');
  const [first, ...lines] = block?.value.split('\n') ?? [];
  const variables = new Map<string, Setting>();
  if (!block) return variables;
  const layout = 'Leave the rest of that line empty, and put each NAME = VALUE on an indented line below it.';
  if (first) throw failureAt(block, 'awsenv_env is not a block', layout);
  for (const [index, line] of lines.entries()) {
    const [, name, value = ''] = /^([A-Za-z_]\w*)\s*=\s*([^\0]*)$/.exec(line) ?? [];
    if (!name) {
      const hint = 'A name has letters, digits and _, and starts with no digit. Write no "export" in front of it.';
      throw failureAt(block, `line ${index + 1} of awsenv_env is not NAME = VALUE`, hint);
    }
    refuseReservedName(block, name);
    variables.set(name, { ...block, value, line: block.blockLines?.[index] ?? block.line });
  }
  return variables;
}

function refuseReservedName(block: Setting, name: string): void {
  const refuse = (why: string, hint: string) => failureAt(block, `awsenv_env cannot set ${name}: ${why}`, hint);
  if (rowOf(name) && isIdentitySetting(name)) throw refuse('that is a setting', 'Remove the spaces in front of it.');
  // Windows ignores the case of a name.
  const upper = name.toUpperCase();
  const standard = upper.replace('DEFAULT_REGION', 'REGION').replace(/(?<=^AWS_ENDPOINT_URL)_.*/, '');
  const setting = KNOWN_SETTINGS.find((key) => rowOf(key)?.variable === standard);
  if (setting) throw refuse('awsenv sets it', `Write ${setting} = … in the profile, with no indent.`);
  if (SET_BY_AWSENV.test(upper)) throw refuse('awsenv sets it', 'Remove that line.');
  // AWS_VAULT only names the label, and scripts that were written for aws-vault test it.
  if (LOCATES_KEYS.test(upper) || (isIdentityVariable(upper) && name !== 'AWS_VAULT')) {
    throw refuse('it could choose another identity', 'Remove that line.');
  }
}

async function accountFor(setting: Setting, plan: Plan, credentials: Credentials): Promise<string> {
  return findAccount(plan, credentials).catch((error: unknown) => {
    if (!(error instanceof Failure)) throw error;
    const why = `awsenv_env needs the {account} of ${plan.label}, but ${error.message}`;
    throw failureAt(setting, why, `${error.hint ?? ''}\nOr give that variable a plain value in the profile.`.trim());
  });
}

function regionFor(setting: Setting, plan: Plan): string {
  const region = settingVariables(plan).AWS_REGION ?? valueOf(clientSettings(plan), 'region');
  if (region) return region;
  const hint = 'Add region = … to the profile, or pass --region.';
  throw failureAt(setting, `awsenv_env needs the {region} of ${plan.label}, which has none`, hint);
}
