import { findAccount } from '../credentials/pin.js';
import type { Credentials, Plan } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { flagOf } from '../profiles/entry.js';
import { kindOf } from '../profiles/settings.js';
import type { Variables } from '../system/context.js';
import { newLivePath, removeFile } from '../system/files/live-files.js';
import { createPrivateFile } from '../system/files/write.js';
import { ownCommand } from '../system/installation.js';
import { notice } from '../system/terminal/output.js';
import { SECOND, within } from '../system/time.js';
import { childEnvironment, colorVariable, expiryVariables, keyVariables, labelVariables } from './environment.js';
import { legacyFileContent } from './legacy-file.js';
import { encodeRecord, recordOf } from './record.js';
import { againstDefaultEndpoint, settingVariables, unsaidSettings } from './setting-variables.js';

export interface Launch {
  catalogue: Catalogue;
  plan: Plan;
  credentials: Credentials;
  refresh: boolean;
  /** It is the user's shell, which renews at its prompt. */
  isShell?: boolean;
  /** awsenv becomes the command, and so can serve it nothing. */
  isExec?: boolean;
}

/** How the label's identity and settings reach the command. */
export interface Delivery {
  variables: Variables;
  end?: () => void;
}

/**
 * Writes the files of one launch, and removes the legacy file when `run` ends. `run` gets the whole environment, and
 * the part of it that the launch has set.
 */
export async function withLaunch<T>(
  launch: Launch,
  run: (environment: Variables, set: Variables) => Promise<T>,
): Promise<T> {
  const { plan, credentials } = launch;
  const { context } = plan;
  const isRenewing = launch.refresh || flagOf(plan.profile.settings, 'awsenv_refresh');
  const account =
    credentials.account ?? (isRenewing || launch.isShell ? await learnAccount(plan, credentials) : undefined);
  const record = recordOf(plan, credentials, account);
  const legacyFile = newLivePath(context, 'credentials');
  let delivery: Delivery | undefined;
  try {
    createPrivateFile(legacyFile, legacyFileContent(credentials));
    delivery = isRenewing
      ? await (await import('./refresh.js')).deliverByRenewal(launch, record)
      : await deliverKeys(launch);
    // The snippets run both words, so env stands in front of a single executable.
    const [AWSENV_NODE = '', AWSENV_SCRIPT = ''] = ['/usr/bin/env', ...ownCommand(context)].slice(-2);
    const { SHELLSTACK } = context.variables;
    const set = {
      ...delivery.variables,
      ...colorVariable(plan),
      AWS_CREDENTIAL_FILE: legacyFile,
      AWSENV_LAUNCH: encodeRecord(record),
      AWSENV_LAUNCHED: plan.title,
      AWSENV_NODE,
      AWSENV_SCRIPT,
    };
    const environment = childEnvironment(context, set);
    environment.SHELLSTACK = `${SHELLSTACK ? `${SHELLSTACK} ` : ''}aws:${plan.title}`;
    if (environment.DIRENV_DIFF) {
      environment.DIRENV_DIFF = (await import('./direnv.js')).diffWithout(environment.DIRENV_DIFF, set);
    }
    return await run(environment, set);
  } finally {
    removeFile(legacyFile);
    delivery?.end?.();
  }
}

/** Keys and settings as variables, and a private config only for what those cannot say. */
async function deliverKeys({ catalogue, plan, credentials }: Launch): Promise<Delivery> {
  const [settings, unsaid] = [settingVariables(plan), unsaidSettings(plan)];
  // No config can take away what stands in the credentials file.
  const stuck = unsaid.filter((key) => plan.defaults.get(key)?.file === catalogue.aws.credentials.file);
  Object.assign(settings, againstDefaultEndpoint(plan, stuck, settings));
  const lost = stuck.filter((key) => kindOf(key) !== 'endpoint');
  if (lost.length > 0) {
    notice(
      `warning: [default] in ${catalogue.aws.credentials.file} overrides ${lost.join(', ')} of ${plan.label}; move that to the config`,
    );
  }
  const config =
    unsaid.length > stuck.length
      ? (await import('./private-config.js')).lendLabelAsDefault(catalogue, plan)
      : undefined;
  if (config) settings.AWS_CONFIG_FILE = config.file;
  const variables = { ...labelVariables(plan, keyVariables(credentials), settings), ...expiryVariables(credentials) };
  return { variables, end: config?.giveBack };
}

/** With the account known, a renewal can go on after an edit or a new key. The launch itself does not depend on it. */
async function learnAccount(plan: Plan, credentials: Credentials): Promise<string | undefined> {
  if (!credentials.accessKeyId.startsWith('ASIA')) return undefined;
  return within(2 * SECOND, findAccount(plan, credentials)).catch(() => undefined);
}
