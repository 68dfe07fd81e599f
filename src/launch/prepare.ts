import { impliesOnly } from '../credentials/guards/only.js';
import { withAccount } from '../credentials/guards/same-account.js';
import { flagOf } from '../profiles/entry.js';
import { defined, type Variables } from '../system/context.js';
import { Failure, unlessUnwritable } from '../system/errors.js';
import { removeFile } from '../system/files/live-files.js';
import { encodeWord } from '../system/files/text.js';
import { ownCommand } from '../system/installation.js';
import { notice } from '../system/terminal/output.js';
import { describeSpan } from '../system/time.js';
import { NOT_FOUND } from './child/exit-status.js';
import { keptTokens, noticeRemovedTokens } from './environment/bearer-tokens.js';
import { earlierLabels, mayBeSaved, withoutOwnKeys } from './environment/earlier-labels.js';
import { deliverKeys } from './delivery/keys.js';
import { labelEnv, withPathHint } from './environment/label-env.js';
import { folderOfOwnIdentity, mapLayers, putOn, takeApart, type Notes } from './environment/layers.js';
import { createLegacyFile, endNoteOf, wantsLegacy } from './environment/legacy-file.js';
import { portPastProxy } from './environment/no-proxy.js';
import { stackWithNew } from './environment/stack.js';
import { colorVariable, labelVariables, markVariable, notesOf } from './environment/variables.js';
import { warnOfRivals } from './notices.js';
import { recordOf, type LaunchRecord } from './record.js';
import type { Delivery, Launch } from './types.js';

export interface Prepared {
  /** The variables that a launch sets, but for SHELLSTACK and the undo record. */
  set: Variables;
  notes: Notes;
  /** Lets the launch's files go. */
  end: () => void;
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
  const { set, notes, end } = await prepareLaunch(launch);
  try {
    // The user's own keys do not reach a launch in any form.
    const layers = mapLayers(takeApart(context.rawEnv), ({ variables }) => ({ variables }));
    const { text: SHELLSTACK, longEntries } = stackWithNew(context.rawEnv, title);
    const earlier = withoutOwnKeys(earlierLabels(context).filter(mayBeSaved));
    const hiddenIn = folderOfOwnIdentity(context);
    const environment = putOn(layers, { ...set, SHELLSTACK }, { ...notes, longEntries, earlier, hiddenIn });
    await warnOfRivals(launch.plan, launch.words ?? [], environment);
    return await run(environment, set);
  } catch (error) {
    const isNotFound = error instanceof Failure && error.exitStatus === NOT_FOUND;
    throw isNotFound ? withPathHint(error, launch.catalogue, launch.plan) : error;
  } finally {
    end();
  }
}

export async function prepareLaunch(launch: Launch): Promise<Prepared> {
  const { catalogue, plan } = launch;
  const { context } = plan;
  const isOnly = launch.only || impliesOnly(plan);
  const isRenewing = isOnly || launch.refresh || flagOf(plan.profile.settings, 'awsenv_refresh');
  const credentials =
    isRenewing || launch.isShell ? await withAccount(plan, launch.credentials, isOnly) : launch.credentials;
  const ownEnv = await labelEnv(catalogue, plan, credentials);
  const kept = keptTokens(catalogue, plan);
  noticeRemovedTokens(plan, kept);
  const isLegacy = !isOnly && wantsLegacy(catalogue, plan);
  const record = recordOf(plan, credentials, isLegacy);
  const deliver = isOnly ? deliverOnly : isRenewing ? deliverRenewing : deliverKeys;
  const delivery = await deliver(launch, record);
  let legacyFile: string | undefined;
  const end = () => {
    if (legacyFile) removeFile(legacyFile);
    if (legacyFile && launch.isShell) removeFile(endNoteOf(legacyFile));
    delivery.end?.();
  };
  try {
    if (isLegacy) legacyFile = createLegacyFile(catalogue, plan, credentials);
    // The snippets run both words, so env stands in front of a single executable.
    const [AWSENV_NODE = '', AWSENV_SCRIPT = ''] = ['/usr/bin/env', ...ownCommand(context)].slice(-2);
    const given = {
      ...ownEnv,
      ...delivery.settings,
      ...portPastProxy({ ...context.userEnv, ...ownEnv }, delivery.identity),
    };
    const set = {
      ...kept,
      ...labelVariables(plan, delivery.identity, given),
      ...colorVariable(plan),
      ...markVariable(plan),
      ...defined({ AWS_CREDENTIAL_FILE: legacyFile }),
      AWSENV_LAUNCH: encodeWord(record),
      AWSENV_LAUNCHED: plan.title,
      AWSENV_NODE,
      AWSENV_SCRIPT,
    };
    return { set, notes: notesOf(catalogue, plan, given), end };
  } catch (error) {
    end();
    throw error;
  }
}

async function deliverOnly(launch: Launch, record: LaunchRecord): Promise<Delivery> {
  return (await import('./delivery/only.js')).deliverByFolder(launch, record);
}

async function deliverRenewing(launch: Launch, record: LaunchRecord): Promise<Delivery> {
  const { deliverByRenewal } = await import('./delivery/refresh.js');
  const delivery = await deliverByRenewal(launch, record).catch(unlessUnwritable);
  if (delivery) return delivery;
  const { expiresAt } = launch.credentials;
  const left = expiresAt && describeSpan(expiresAt - Date.now());
  if (left) {
    notice(`warning: nothing can be written here, so the command gets keys that end in ${left} and do not renew`);
  }
  return deliverKeys(launch, record);
}
