import { join } from 'node:path';
import { quote } from 'shlex';
import type { Catalogue } from '../../profiles/catalogue.js';
import { chooseStore } from '../../profiles/choose-store.js';
import { settingOf, valueOf, type Setting, type Settings } from '../../profiles/entry.js';
import { endOf, sourceKindOf, type Profile } from '../../profiles/profile.js';
import { soundRegionIn } from '../../profiles/region-names.js';
import { savedFrom } from '../../profiles/saved-keys.js';
import { KEY_ID, SECRET_KEY, SECURITY_TOKEN, SESSION_TOKEN } from '../../profiles/settings.js';
import { portalOfProfile, type Portal } from '../../sso/portal.js';
import { tokenFileForAnyKey } from '../../sso/token-cache.js';
import { pickVariables, type Context, type Variables } from '../../system/context.js';
import { digest, hashAsHex } from '../../system/digest.js';
import { failureAt, type Origin } from '../../system/errors.js';
import { expandPath, inHome, pathFromVariable } from '../../system/files/paths.js';
import { hintToRun } from '../steps/outside-launch.js';
import type { Chain } from './chain.js';
import { helperInputs } from './helper-inputs.js';
import { nameIn, roleArnOf } from './role-settings.js';
import { originOf, secretOf } from './step-fields.js';
import type { Plan, Step, StepOf } from '../types.js';

// The first step of a plan: credentials that come from no other profile.

export function sourceStep(catalogue: Catalogue, profile: Profile): Step | undefined {
  const { context, aws } = catalogue;
  const { settings, name } = profile;
  const required = (key: string, because: string): Setting => {
    const setting = settingOf(settings, key);
    if (setting) return setting;
    throw failureAt(originOf(profile, because), `${name} has ${because} but no ${key}`, `Add ${key} to the profile.`);
  };

  switch (sourceKindOf(profile, true)) {
    case 'web-identity': {
      const file = valueOf(settings, 'web_identity_token_file');
      const key = file ? 'web_identity_token_file' : 'web_identity_token_process';
      required('role_arn', key);
      const role = {
        kind: 'web-identity',
        origin: originOf(profile, key),
        roleArn: roleArnOf(profile),
        sessionName: nameIn(profile, 'role_session_name'),
      } as const;
      if (file) return { ...role, tokenFile: expandPath(context, file) };
      const command = secretOf(settings, key);
      return command && { ...role, command, inputs: helperInputs(catalogue, profile, key) };
    }
    case 'sso': {
      const account = required('sso_account_id', 'sso_role_name');
      const roleName = required('sso_role_name', 'sso_account_id');
      if (!/^\d+$/.test(account.value)) {
        throw failureAt(account, 'sso_account_id is not an account id', 'Write its twelve digits, with no quotes.');
      }
      const portal = portalOfProfile(aws.config, profile);
      const origin = originOf(profile, 'sso_account_id');
      return {
        kind: 'sso',
        origin,
        portal,
        tokenFile: tokenFileForAnyKey(chooseStore(catalogue), portal),
        accountId: account.value,
        roleName: roleName.value,
      };
    }
    case 'keys':
      return keysStep(name, profile.keys ?? new Map(), profile);
    case 'login': {
      const session = valueOf(settings, 'login_session') ?? '';
      const folder =
        pathFromVariable(context, 'AWS_LOGIN_CACHE_DIRECTORY') ?? inHome(context, '.aws', 'login', 'cache');
      return {
        kind: 'login',
        origin: originOf(profile, 'login_session'),
        session,
        region: soundRegionIn(profile.ownSettings ?? settings) ?? soundRegionIn(catalogue.ownDefault().settings),
        tokenFile: join(folder, `${hashAsHex('sha256', session)}.json`),
      };
    }
    case 'process': {
      const command = secretOf(settings, 'credential_process');
      return (
        command && {
          kind: 'process',
          origin: originOf(profile, 'credential_process'),
          command,
          inputs: helperInputs(catalogue, profile, 'credential_process'),
        }
      );
    }
    default:
      return undefined;
  }
}

/** The variables that lead to the role of the container which awsenv runs in. */
export function containerVariables({ userEnv, hiddenContainer = {} }: Context): Variables {
  const own = pickVariables(userEnv, (name) => name.startsWith('AWS_CONTAINER_'));
  return own.AWS_CONTAINER_CREDENTIALS_FULL_URI || own.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI ? own : hiddenContainer;
}

export function credentialSourceStep(context: Context, profile: Profile, source: Setting): Step {
  const env = { ...context.userEnv, ...containerVariables(context) };
  const origin = originOf(profile, 'credential_source');
  if (source.value === 'Ec2InstanceMetadata' || source.value === 'EcsContainer') {
    const start = source.value === 'EcsContainer' ? 'AWS_CONTAINER_' : 'AWS_EC2_METADATA_SERVICE_';
    const names = Object.keys(env).filter((name) => name.startsWith(start));
    return {
      kind: 'machine',
      origin,
      source: source.value,
      address: names.sort().map((name) => digest(`${name}=${env[name]}`)),
    };
  }
  if (source.value !== 'Environment') {
    throw failureAt(
      source,
      'credential_source is none of the three that AWS knows',
      'Write Environment, EcsContainer or Ec2InstanceMetadata.',
    );
  }
  if (!env.AWS_ACCESS_KEY_ID || !env.AWS_SECRET_ACCESS_KEY) {
    throw failureAt(
      source,
      `${profile.name} takes its keys from the environment, which has none`,
      "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. An outer launch's keys do not count: use source_profile for those.",
    );
  }
  const keys = [KEY_ID, SECRET_KEY, SESSION_TOKEN, SECURITY_TOKEN].map((key): [string, Setting] => [
    key,
    { ...origin, value: env[key.toUpperCase()] ?? '' },
  ]);
  return { ...keysStep(profile.name, new Map(keys), origin), isFromEnvironment: true };
}

function keysStep(name: string, keys: Settings, fallback: Origin): StepOf<'keys'> {
  const [id, secret] = [secretOf(keys, KEY_ID), secretOf(keys, SECRET_KEY)];
  const { file, line } = settingOf(keys, KEY_ID) ?? fallback;
  const origin = { name, file, line };
  if (!id || !secret) {
    throw failureAt(
      origin,
      `${name} has no ${id ? SECRET_KEY : KEY_ID}`,
      'The key id and its secret must stand together in one file.',
    );
  }
  if (/^["'“‘]/.test(id.fingerprint)) {
    throw failureAt(origin, `the key of ${name} is in quotes, which this file does not remove`, 'Remove the quotes.');
  }
  return {
    kind: 'keys',
    origin,
    id,
    secret,
    token: secretOf(keys, SECURITY_TOKEN) ?? secretOf(keys, SESSION_TOKEN),
    endsAt: endOf(keys)?.at,
  };
}

/** Whether a step may give long-term AWS keys. Other providers' keys, and keys with a token, cannot be exchanged. */
export function mayBeLongTerm(step: Step | undefined): boolean {
  return step?.kind === 'process' || (step?.kind === 'keys' && !step.token && step.id.fingerprint.startsWith('AKIA'));
}

export function refuseEndedKeys(
  context: Context,
  { origin, endsAt = Infinity }: StepOf<'keys'>,
  { root }: Chain,
): void {
  if (endsAt > Date.now()) return;
  const hint =
    toolHint(context, root) ?? 'Run the tool that saved them again, or give the profile a credential_process.';
  throw failureAt(origin, `the saved keys of ${origin.name} have expired`, hint);
}

/** How to get new keys, where the profile shows which tool saves them. */
export function toolHint(context: Context, { name, settings, keys }: Profile): string | undefined {
  const saved = savedFrom(keys);
  if (saved) {
    return `They are from ${saved.label}. Run that export --save again, or remove them: awsenv lock ${quote(name)}`;
  }
  if (!settings.has('azure_tenant_id')) return undefined;
  return `Its keys come from aws-azure-login. ${hintToRun(context, `aws-azure-login --profile ${quote(name)}`)}`;
}

/** The Identity Center sign-ins that a plan's credentials depend on. */
export function portalsOf({ steps: [root] }: Plan): Portal[] {
  return root?.kind === 'sso' ? [root.portal] : root?.kind === 'process' ? root.inputs.portals : [];
}
