import type { Plan } from '../credentials/types.js';
import { readAwsFiles } from '../profiles/places/config-and-credentials.js';
import { attempt, describeOrigin, failureAt } from '../system/errors.js';
import { say } from '../system/terminal/output.js';
import { labelVariables } from './environment.js';
import { keepFile, lendConfig } from './lasting-files.js';
import type { Delivery, Launch } from './prepare.js';
import { privateConfig, renewingProfile } from './private-config.js';
import type { LaunchRecord } from './record.js';
import { settingVariables } from './setting-variables.js';

const PROFILE = 'awsenv-refresh';

/** `--refresh`: no keys, but a profile whose credential_process leads back to awsenv. */
export function deliverByRenewal({ catalogue, plan }: Launch, record: LaunchRecord): Delivery {
  const { context } = plan;
  refuseEnvironmentKeys(plan);
  const settings = renewingProfile(plan, keepFile(context, 'launch', JSON.stringify(record)));
  // `aws configure` saves keys under this name in the user's own file, where they would outrank the label. So launches
  // that run together have different names, and none has a name that the user's files know.
  const nameOf = (slot: number) => (slot === 1 ? PROFILE : `${PROFILE}-${slot}`);
  const isFree = (name: string) => !catalogue.inAwsFiles(name).file;
  const config = lendConfig(context, 'refresh', (slot) => {
    const names = [PROFILE, nameOf(slot)].filter(isFree);
    return isFree(nameOf(slot)) ? privateConfig(catalogue, new Map(names.map((name) => [name, settings]))) : undefined;
  });
  const name = nameOf(config.slot);

  const variables = labelVariables(
    plan,
    { AWS_PROFILE: name },
    {
      ...settingVariables(plan),
      AWS_CONFIG_FILE: config.file,
      // The JavaScript SDK v2 and the Go SDK v1 read no config without it.
      AWS_SDK_LOAD_CONFIG: '1',
      // After a failed renewal the JavaScript SDK would go on to the instance's own role.
      AWS_EC2_METADATA_DISABLED: 'true',
    },
  );
  const end = () => {
    const saved = attempt(() => readAwsFiles(context).credentials.entry(name));
    if (saved)
      say(
        `warning: the command saved [${name}] in ${describeOrigin(saved)}. No launch will use it, so rename that header`,
      );
    config.giveBack();
  };
  return { variables, end };
}

export function refuseEnvironmentKeys({ label, steps: [root] }: Plan): void {
  if (root?.kind !== 'keys' || !root.isFromEnvironment) return;
  throw failureAt(
    root.origin,
    `${label} cannot renew itself: its keys come from the environment, and awsenv never writes those down`,
    'Launch it without --refresh or awsenv_refresh, or give it a source_profile.',
  );
}
