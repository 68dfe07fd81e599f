import { cacheKey } from '../credentials/plan.js';
import type { Credentials, Plan } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { flagOf } from '../profiles/entry.js';
import type { Variables } from '../system/context.js';
import { failureAt } from '../system/errors.js';
import { newLivePath, removeFile } from '../system/files/live-files.js';
import { createPrivateFile } from '../system/files/write.js';
import { ownCommand } from '../system/installation.js';
import { childEnvironment, colorVariable, expiryVariables, keyVariables, labelVariables } from './environment.js';
import { legacyFileContent } from './legacy-file.js';
import type { LaunchRecord } from './record.js';
import { REFRESH_PROFILE, refreshConfig } from './refresh-config.js';
import { captureAwsVariables, captureSurroundings } from './surroundings.js';

export interface Launch {
  catalogue: Catalogue;
  plan: Plan;
  credentials: Credentials;
  refresh: boolean;
}

/** Writes the files of one launch, hands its environment to `run`, and removes the files when that ends. */
export async function withLaunch<T>(launch: Launch, run: (environment: Variables) => Promise<T>): Promise<T> {
  const { catalogue, plan, credentials } = launch;
  const { context } = plan;
  const files = {
    legacy: newLivePath(context, 'credentials'),
    record: newLivePath(context, 'json'),
    config: newLivePath(context, 'config'),
  };
  try {
    createPrivateFile(files.legacy, legacyFileContent(credentials));
    createPrivateFile(files.record, JSON.stringify(recordOf(launch, files.legacy)));

    let variables = { ...labelVariables(plan, keyVariables(credentials)), ...expiryVariables(credentials) };
    if (renewsItself(launch)) {
      createPrivateFile(files.config, refreshConfig(catalogue.aws.config, plan, files.record));
      // After a failed renewal the JavaScript SDK would go on to the instance's own role.
      const settings = { AWS_CONFIG_FILE: files.config, AWS_EC2_METADATA_DISABLED: 'true' };
      variables = labelVariables(plan, { AWS_PROFILE: REFRESH_PROFILE }, settings);
    }
    const [AWSENV_NODE, AWSENV_SCRIPT] = ownCommand();
    const { SHELLSTACK } = context.variables;
    return await run(
      childEnvironment(context, {
        ...variables,
        ...colorVariable(plan),
        AWS_CREDENTIAL_FILE: files.legacy,
        SHELLSTACK: `${SHELLSTACK ? `${SHELLSTACK} ` : ''}aws:${plan.label}`,
        AWSENV_LAUNCH: files.record,
        AWSENV_LAUNCHED: plan.label,
        AWSENV_NODE,
        AWSENV_SCRIPT,
      }),
    );
  } finally {
    for (const file of Object.values(files)) removeFile(file);
  }
}

function renewsItself({ plan: { profile, steps, label }, refresh }: Launch): boolean {
  if (!refresh && !flagOf(profile.settings, 'awsenv_refresh')) return false;
  const [first] = steps;
  if (first?.kind !== 'keys' || !first.isFromEnvironment) return true;
  throw failureAt(
    first.origin,
    `${label} cannot renew itself: its keys come from the environment, and awsenv never writes those down`,
    'Launch it without --refresh, or give it a source_profile.',
  );
}

function recordOf({ plan, credentials }: Launch, legacyFile: string): LaunchRecord {
  const { region, duration, noSession, noCache } = plan.request;
  return {
    version: 1,
    label: plan.label,
    request: { region, duration, noSession, noCache },
    planKey: cacheKey(plan),
    account: credentials.account,
    legacyFile,
    folder: plan.context.folder,
    surroundings: captureSurroundings(plan.context),
    awsVariables: captureAwsVariables(plan.context),
  };
}
