import type { Plan } from '../credentials/types.js';
import { readAwsFiles } from '../profiles/places/config-and-credentials.js';
import { attempt, describeOrigin, failureAt } from '../system/errors.js';
import { say } from '../system/terminal/output.js';
import { serveCredentials } from './container-endpoint.js';
import { CredentialKeeper } from './credential-keeper.js';
import { labelVariables } from './environment.js';
import { keepFile, lendConfig } from './lasting-files.js';
import type { Delivery, Launch } from './prepare.js';
import { privateConfig, renewingProfile } from './private-config.js';
import type { LaunchRecord } from './record.js';
import { settingVariables } from './setting-variables.js';

const PROFILE = 'awsenv-refresh';

/** `--refresh`: no keys, but a profile whose credential_process leads back to awsenv, and a container endpoint. */
export async function deliverByRenewal(launch: Launch, record: LaunchRecord): Promise<Delivery> {
  const { catalogue, plan } = launch;
  const { context } = plan;
  refuseEnvironmentKeys(plan);
  const recordFile = keepFile(context, 'launch', JSON.stringify(record));
  const settings = renewingProfile(plan, recordFile);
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
  const keeper = launch.isExec ? undefined : new CredentialKeeper(context, recordFile, launch.credentials);
  // Where nothing may listen, the programs that know a credential_process are still served.
  const endpoint = keeper && (await serveCredentials(keeper).catch(() => undefined));
  const end = () => {
    keeper?.stop();
    endpoint?.close();
    const saved = attempt(() => readAwsFiles(context).credentials.entry(name));
    if (saved) {
      say(
        `warning: the command saved [${name}] in ${describeOrigin(saved)}. No launch will use it, so rename that header`,
      );
    }
    config.giveBack();
  };
  return { variables: { ...variables, ...endpoint?.variables }, end };
}

export function refuseEnvironmentKeys({ label, steps: [root] }: Plan): void {
  if (root?.kind !== 'keys' || !root.isFromEnvironment) return;
  throw failureAt(
    root.origin,
    `${label} cannot renew itself: its keys come from the environment, and awsenv never writes those down`,
    'Launch it without --refresh or awsenv_refresh, or give it a source_profile.',
  );
}
