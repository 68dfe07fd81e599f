import { isNarrowed } from '../../credentials/plan/policies.js';
import type { Settings } from '../../profiles/entry.js';
import { withCredentialsFileReadAgain } from '../../profiles/places/config-and-credentials.js';
import { attempt, describeOrigin } from '../../system/errors.js';
import { say } from '../../system/terminal/output.js';
import { clientSettings } from '../environment/client-settings.js';
import type { Delivery, Launch } from '../types.js';
import type { LaunchRecord } from '../record.js';
import { isDecidedByCredentialsFile, ownNameOf, profileKindOf } from '../private-config/client-view.js';
import { serveCredentials } from '../renewal/container-endpoint.js';
import { CredentialKeeper } from '../renewal/credential-keeper.js';
import { acquireConfigFile, keepRecord } from '../private-config/kept-files.js';
import { PrivateConfig } from '../private-config/private-config.js';
import { profileVariables, refuseEnvironmentKeys } from './by-profile.js';

const RESERVED_NAME = 'awsenv-refresh';
/** The JavaScript SDK passes over a profile with any other character in its name. */
const PORTABLE_NAME = /^[\w@+.%:/-]+$/;
const STARTS_SANDBOX = /(^|[\s/;&|(])(bwrap|firejail|sandbox-exec|claude|codex)(\s|$)/;

/** `--refresh`: no keys, but a profile whose credential_process leads back to awsenv, and a container endpoint. */
export async function deliverByRenewal(launch: Launch, record: LaunchRecord): Promise<Delivery> {
  const { catalogue, plan } = launch;
  const { context } = plan;
  refuseEnvironmentKeys(plan);
  const recordFile = keepRecord(launch, record);
  const copy = await PrivateConfig.of(catalogue, 'refresh');
  const profile = copy.withCredentialProcess(clientSettings(plan), [recordFile]);
  const ownName = ownNameOf(catalogue, plan);
  // `aws configure` saves keys under the name in force, in the user's own file. So launches that run together have
  // different reserved names, and none has one that the user's files know.
  const reservedName = (slot: number) => (slot === 1 ? RESERVED_NAME : `${RESERVED_NAME}-${slot}`);
  const isFree = (name: string) => !catalogue.inAwsFiles(name).file;
  const own = ownName ? [[ownName, new Map([...profile, ...ownSignIn(launch, copy, ownName)])] as const] : [];
  const contentFor = (slot: number) => {
    const reserved = [RESERVED_NAME, reservedName(slot)].filter(isFree).map((name) => [name, profile] as const);
    return isFree(reservedName(slot)) ? copy.content(new Map([...reserved, ...own])) : undefined;
  };
  const config = acquireConfigFile(launch, 'refresh', contentFor, recordFile);
  // Programs record AWS_PROFILE for later, when the own name would have no policy.
  const name = ownName && PORTABLE_NAME.test(ownName) && !isNarrowed(plan) ? ownName : reservedName(config.slot);

  const keeper = launch.isExec ? undefined : new CredentialKeeper({ ...launch, record });
  // Where nothing may listen, the programs that know a credential_process are still served.
  const endpoint = keeper && (await serveCredentials(context, keeper, copy.hasFixedRole).catch(() => undefined));
  const { identity, settings } = profileVariables(plan, name, { AWS_CONFIG_FILE: config.file });
  return {
    identity: { ...identity, AWSENV_LAUNCH_ID: config.launchId, ...endpoint?.variables },
    settings,
    end() {
      keeper?.stop();
      endpoint?.close();
      warnOfSavedKeys(launch, name, name === ownName);
      config.release();
    },
  };
}

/**
 * The launch has passed its guards. But a client that signs in by itself would never have awsenv open a window, and
 * the AWS CLI then fails where it cannot write its own cache.
 */
function ownSignIn({ catalogue, plan, words = [] }: Launch, copy: PrivateConfig, name: string): Settings {
  const { dialog = 'never' } = plan.context.promptMode;
  const needsAwsenv = dialog !== 'never' || STARTS_SANDBOX.test(words.join(' '));
  const isKept = !needsAwsenv && profileKindOf(catalogue, name) === 'identity-center';
  return isKept ? copy.signInOf(name) : new Map<never, never>();
}

function warnOfSavedKeys({ catalogue }: Launch, name: string, isOwnName: boolean): void {
  const aws = attempt(() => withCredentialsFileReadAgain(catalogue.aws));
  const saved = aws?.credentials.entry(name);
  if (!aws || !saved || (isOwnName && !isDecidedByCredentialsFile({ aws }, name))) return;
  const effect = isOwnName
    ? `Programs may now take that for ${name}, so rename the header unless you meant it`
    : 'No launch will use it, so rename that header';
  say(`warning: the command saved [${name}] in ${describeOrigin(saved)}. ${effect}`);
}
