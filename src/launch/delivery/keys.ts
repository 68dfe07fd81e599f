// A plain launch: keys and settings as variables, and a private config only where those are not enough.

import { isNarrowed } from '../../credentials/plan/policies.js';
import type { Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { labelNames } from '../../profiles/listing.js';
import { kindOf } from '../../profiles/settings.js';
import { unlessUnwritable } from '../../system/errors.js';
import { notice } from '../../system/terminal/output.js';
import type { Delivery, Launch } from '../types.js';
import type { LaunchRecord } from '../record.js';
import { againstDefaultEndpoint, settingsWithoutEnvVar, settingVariables } from '../environment/setting-variables.js';
import { expiryVariables, keyVariables } from '../environment/variables.js';

export async function deliverKeys(launch: Launch, record: LaunchRecord): Promise<Delivery> {
  const { catalogue, plan, credentials } = launch;
  const identity = { ...keyVariables(credentials, !record.noLegacy), ...expiryVariables(credentials) };
  const [settings, withoutVariable] = [settingVariables(plan), settingsWithoutEnvVar(plan)];
  // No config can take away what stands in the credentials file.
  const { file } = catalogue.aws.credentials;
  const stuck = withoutVariable.filter((key) => plan.defaults.get(key)?.file === file);
  const lost = stuck.filter((key) => kindOf(key) !== 'endpoint');
  if (lost.length > 0) {
    notice(`warning: [default] in ${file} overrides ${lost.join(', ')} of ${plan.label}; move that to the config`);
  }

  // botocore takes the legacy file for a profile that has no source. Without its token, a session there is of no use.
  const mode = !record.noLegacy && !credentials.sessionToken ? 'legacy' : 'keys';
  const inConfig = withoutVariable.filter((key) => !stuck.includes(key));
  const needsConfig =
    inConfig.length > 0 ||
    isNarrowed(plan) ||
    (mode === 'legacy' && (await hasProfileWithoutSource(catalogue, plan.profile.name)));
  const acquire = needsConfig ? (await import('../private-config/config-for-keys.js')).acquirePrivateConfig : undefined;
  const config = await acquire?.(launch, record, mode).catch(unlessUnwritable);
  Object.assign(settings, againstDefaultEndpoint(plan, config ? stuck : withoutVariable, settings));
  if (!config) {
    if (needsConfig) warnOfNoConfig(plan, inConfig);
    return { identity, settings };
  }
  return {
    identity: { ...identity, AWSENV_LAUNCH_ID: config.launchId },
    settings: { ...settings, AWS_CONFIG_FILE: config.file },
    end: config.release,
  };
}

function warnOfNoConfig(plan: Plan, settings: string[]): void {
  const { label, request, defaults } = plan;
  const warn = (cost: string) => notice(`warning: nothing can be written here, so ${cost}`);
  // againstDefaultEndpoint has dealt with the endpoint of [default].
  const lost = settings.filter((key) => kindOf(key) !== 'endpoint' || !defaults.has(key));
  if (lost.length > 0) warn(`the command gets ${lost.join(', ')} from [default], and not from ${label}`);
  if (isNarrowed(plan) && !request.roleArn) warn(`a program that names the profile ${label} is not narrowed`);
}

/** The launch's own name does not count, nor does a `[default]` that is no label: neither has another account. */
async function hasProfileWithoutSource(catalogue: Catalogue, ownName: string): Promise<boolean> {
  const { hasNoSource } = await import('../private-config/client-view.js');
  const names = catalogue.declaredNames().filter((name) => name !== ownName && hasNoSource(catalogue, name));
  if (names.join() !== 'default') return names.length > 0;
  return (await labelNames(catalogue, true)).includes('default');
}
