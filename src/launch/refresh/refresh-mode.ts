import type { Plan } from '../../credentials/types.js';
import { identityFilesOf } from '../../profiles/identity-variables.js';
import { readAwsFiles } from '../../profiles/places/config-and-credentials.js';
import { attempt, describeOrigin, failureAt } from '../../system/errors.js';
import { say } from '../../system/terminal/output.js';
import { clientSettings } from '../environment/client-settings.js';
import { settingVariables } from '../environment/setting-variables.js';
import type { Delivery, Launch } from '../prepare.js';
import type { LaunchRecord } from '../record.js';
import { isDecidedByCredentialsFile, ownNameOf } from './client-view.js';
import { serveCredentials } from './container-endpoint.js';
import { CredentialKeeper } from './credential-keeper.js';
import { acquireConfigFile, keepFile } from './kept-files.js';
import { hasNameJustFailed } from './named-label.js';
import { PrivateConfig } from './private-config.js';

const RESERVED_NAME = 'awsenv-refresh';
/** The JavaScript SDK passes over a profile with any other character in its name. */
const PORTABLE_NAME = /^[\w@+.%:/-]+$/;

/** `--refresh`: no keys, but a profile whose credential_process leads back to awsenv, and a container endpoint. */
export async function deliverByRenewal(launch: Launch, record: LaunchRecord): Promise<Delivery> {
  const { catalogue, plan } = launch;
  const { context } = plan;
  refuseEnvironmentKeys(plan);
  const recordFile = keepFile(context, 'launch', JSON.stringify(record));
  const copy = await PrivateConfig.of(catalogue, true);
  const profile = copy.withCredentialProcess(clientSettings(plan), [recordFile]);
  const ownName = ownNameOf(catalogue, plan);
  // `aws configure` saves keys under the name in force, in the user's own file. So launches that run together have
  // different reserved names, and none has one that the user's files know.
  const reservedName = (slot: number) => (slot === 1 ? RESERVED_NAME : `${RESERVED_NAME}-${slot}`);
  const isFree = (name: string) => !catalogue.inAwsFiles(name).file;
  const config = acquireConfigFile(launch, 'refresh', (slot) => {
    const names = [...[RESERVED_NAME, reservedName(slot)].filter(isFree), ...(ownName ? [ownName] : [])];
    return isFree(reservedName(slot)) ? copy.text(new Map(names.map((name) => [name, profile]))) : undefined;
  });
  // Programs record AWS_PROFILE for later, when the own name would have no policy.
  const name = ownName && PORTABLE_NAME.test(ownName) && !plan.request.policyArns ? ownName : reservedName(config.slot);

  const keeper = launch.isExec ? undefined : new CredentialKeeper(context, recordFile, launch.credentials);
  const isClosed = () => hasNameJustFailed(context, config.launchId);
  // Where nothing may listen, the programs that know a credential_process are still served.
  const endpoint = keeper && (await serveCredentials(keeper, isClosed).catch(() => undefined));
  const AWSENV_FILES = identityFilesOf({
    ...context.userEnv,
    AWS_CONFIG_FILE: config.file,
    AWS_WEB_IDENTITY_TOKEN_FILE: '',
  });
  return {
    identity: { AWS_PROFILE: name, AWSENV_FILES, AWSENV_LAUNCH_ID: config.launchId, ...endpoint?.variables },
    settings: {
      ...settingVariables(plan),
      AWS_CONFIG_FILE: config.file,
      // The JavaScript SDK v2 and the Go SDK v1 read no config without it.
      AWS_SDK_LOAD_CONFIG: '1',
      // After a failed renewal the JavaScript SDK would go on to the instance's own role.
      AWS_EC2_METADATA_DISABLED: 'true',
    },
    end() {
      keeper?.stop();
      endpoint?.close();
      warnOfSavedKeys(launch, name, name === ownName);
      config.release();
    },
  };
}

function warnOfSavedKeys({ catalogue }: Launch, name: string, isOwnName: boolean): void {
  const aws = attempt(() => readAwsFiles(catalogue.context));
  const saved = aws?.credentials.entry(name);
  if (!aws || !saved || (isOwnName && !isDecidedByCredentialsFile({ aws }, name))) return;
  const effect = isOwnName
    ? `Programs may now take that for ${name}, so rename the header unless you meant it`
    : 'No launch will use it, so rename that header';
  say(`warning: the command saved [${name}] in ${describeOrigin(saved)}. ${effect}`);
}

export function refuseEnvironmentKeys({ label, steps: [root] }: Plan): void {
  if (root?.kind !== 'keys' || !root.isFromEnvironment) return;
  throw failureAt(
    root.origin,
    `${label} cannot renew itself: its keys come from the environment, and awsenv never writes those down`,
    'Launch it without --refresh or awsenv_refresh, or give it a source_profile.',
  );
}
