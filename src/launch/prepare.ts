import { withAccount } from '../credentials/guards/same-account.js';
import type { Credentials, Plan } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { flagOf } from '../profiles/entry.js';
import { defined, type Variables } from '../system/context.js';
import { newLivePath, removeFile } from '../system/files/live-files.js';
import { encodeWord } from '../system/files/text.js';
import { createPrivateFile } from '../system/files/write.js';
import { ownCommand } from '../system/installation.js';
import { deliverKeys } from './environment/key-delivery.js';
import { labelEnv } from './environment/label-env.js';
import { endNoteOf, legacyFileContent, wantsLegacy } from './environment/legacy-file.js';
import { childEnvironment, colorVariable, labelVariables } from './environment/variables.js';
import { recordOf } from './record.js';

export interface Launch {
  catalogue: Catalogue;
  plan: Plan;
  credentials: Credentials;
  refresh: boolean;
  /** The command is the user's shell, which renews at its prompt. */
  isShell?: boolean;
  /** No awsenv stays beside the command, so nothing can serve it a port. */
  isExec?: boolean;
  /** The launch is one of the many of `each`, whose private configs must not pile up. */
  isOneOfMany?: boolean;
}

/** How the label's identity and settings reach the command. */
export interface Delivery {
  identity: Variables;
  /** An inner launch puts the user's own values back in place of these. */
  settings: Variables;
  end?: () => void;
}

/**
 * Writes the files of one launch, and lets them go when `run` ends. `run` gets the whole environment, and the part of
 * it that the launch has set.
 */
export async function withLaunch<T>(
  launch: Launch,
  run: (environment: Variables, set: Variables) => Promise<T>,
): Promise<T> {
  const { context, title } = launch.plan;
  const { set, end } = await prepareLaunch(launch);
  try {
    const environment = childEnvironment(context, set);
    const { SHELLSTACK } = context.userEnv;
    environment.SHELLSTACK = `${SHELLSTACK ? `${SHELLSTACK} ` : ''}aws:${title}`;
    if (environment.DIRENV_DIFF) {
      environment.DIRENV_DIFF = (await import('./shell/direnv.js')).diffWithout(environment.DIRENV_DIFF, set);
    }
    return await run(environment, set);
  } finally {
    end();
  }
}

/** The variables that a launch sets, but for SHELLSTACK, and the function that lets its files go. */
export async function prepareLaunch(launch: Launch): Promise<{ set: Variables; end: () => void }> {
  const { catalogue, plan } = launch;
  const { context } = plan;
  const isRenewing = launch.refresh || flagOf(plan.profile.settings, 'awsenv_refresh');
  const credentials = isRenewing || launch.isShell ? await withAccount(plan, launch.credentials) : launch.credentials;
  const ownEnv = await labelEnv(catalogue, plan, credentials);
  const isLegacy = wantsLegacy(catalogue, plan);
  const record = recordOf(plan, credentials, isLegacy);
  const deliver = isRenewing ? (await import('./refresh/refresh-mode.js')).deliverByRenewal : deliverKeys;
  const delivery = await deliver(launch, record);
  let legacyFile: string | undefined;
  const end = () => {
    if (legacyFile) removeFile(legacyFile);
    if (legacyFile && launch.isShell) removeFile(endNoteOf(legacyFile));
    delivery.end?.();
  };
  try {
    legacyFile = isLegacy ? newLivePath(context, 'credentials') : undefined;
    if (legacyFile) createPrivateFile(legacyFile, legacyFileContent(credentials));
    // The snippets run both words, so env stands in front of a single executable.
    const [AWSENV_NODE = '', AWSENV_SCRIPT = ''] = ['/usr/bin/env', ...ownCommand(context)].slice(-2);
    const set = {
      ...labelVariables(plan, delivery.identity, { ...ownEnv, ...delivery.settings }),
      ...colorVariable(plan),
      ...defined({ AWS_CREDENTIAL_FILE: legacyFile }),
      AWSENV_LAUNCH: encodeWord(record),
      AWSENV_LAUNCHED: plan.title,
      AWSENV_NODE,
      AWSENV_SCRIPT,
    };
    return { set, end };
  } catch (error) {
    end();
    throw error;
  }
}
