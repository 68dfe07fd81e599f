// Works out how a running shell gets into another label, or out of its own. The shell's snippet applies the result.

import { renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { obtainCredentials } from '../../credentials/obtain.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { isIdentityVariable } from '../../profiles/identity-variables.js';
import { pickVariables, withDialog, type Context, type Variables } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { ownLiveFiles, removeFile, sweepLiveFiles } from '../../system/files/live-files.js';
import { pathOf } from '../../system/files/own-files.js';
import { createPrivateFile } from '../../system/files/write.js';
import { tagOf } from '../../system/processes/owners.js';
import { endNoteOf } from '../environment/legacy-file.js';
import { labelInForce } from '../environment/nesting.js';
import { shellChange, type Change } from '../environment/variables.js';
import { prepareLaunch, type Launch } from '../prepare.js';
import { recordInForce } from '../record.js';
import { diffWithout } from './direnv.js';
import type { Destination, Memory } from './memory.js';

export interface RunningShell {
  pid: number;
  memory: Memory;
}

export interface Switched {
  change: Change;
  memory: Memory;
}

/** Whatever can fail comes before the previous label's files are removed. */
export async function enterLabel(
  context: Context,
  shell: RunningShell,
  to: Destination,
  yes: boolean,
): Promise<Switched> {
  const own = ownIdentity(context, shell.memory);
  // The label resolves as it would outside any label, unless the user has since set an identity in this shell.
  const userEnv = { ...context.userEnv, ...(!hasIdentity(context.userEnv) && own) };
  const catalogue = new Catalogue(withDialog({ ...context, userEnv }, to.dialog));
  const earlierFiles = filesOwnedBy(context, shell);
  const { plan, credentials } = await obtainCredentials(catalogue, to.label, to.request, yes);
  const launch = { catalogue, plan, credentials, refresh: to.refresh ?? false };
  const set = await prepareSwitch(launch, shell.pid);

  const present = destinationOf(context.rawEnv);
  const isSame = JSON.stringify(present) === JSON.stringify(destinationOf(set));
  const change = changeTo(context, set, stackWith(context.rawEnv, `aws:${plan.title}`));
  endFiles(earlierFiles, shell.memory);
  return { change, memory: { own, previous: present && !isSame ? present : shell.memory.previous } };
}

export function leaveLabel(context: Context, shell: RunningShell): Switched {
  // The entries of outer launches go too, or the prompt would name an account that this shell is not in.
  const stack = stackWith(context.rawEnv, '').replace(/(^| )aws:.*?(?= \S+:|$)/gs, '');
  const change = changeTo(context, ownIdentity(context, shell.memory), stack.trim());
  endFiles(filesOwnedBy(context, shell), shell.memory);
  return { change, memory: { previous: destinationOf(context.rawEnv) ?? shell.memory.previous } };
}

/** How the path of each file that a shell owns begins. The snippet removes those files when the shell ends. */
export function filePrefixOf(context: Context, { pid }: RunningShell): string {
  return pathOf(context, 'live', `${pid}-`);
}

function filesOwnedBy(context: Context, shell: RunningShell): string[] {
  return sweepLiveFiles(context).filter((file) => file.startsWith(filePrefixOf(context, shell)));
}

/** A launcher with `--refresh` would write its legacy file again, unless a file beside it says that it has ended. */
function endFiles(files: string[], { launcherFile }: Memory): void {
  if (launcherFile) attempt(() => createPrivateFile(endNoteOf(launcherFile), ''));
  for (const file of launcherFile ? [...files, launcherFile] : files) removeFile(file);
}

function hasIdentity(variables: Variables): boolean {
  return Object.entries(variables).some(([name, value]) => value && isIdentityVariable(name));
}

/** The user's identity variables from before the shell was in any label. The keys of an `export` are not among them. */
function ownIdentity(context: Context, memory: Memory): Variables {
  const isInLabel = context.rawEnv.AWSENV_LAUNCH ?? labelInForce(context);
  return isInLabel ? (memory.own ?? {}) : pickVariables(context.userEnv, isIdentityVariable);
}

/** The label that these variables are in, from a launch, a switch or an `export`. */
function destinationOf(variables: Variables) {
  const { AWSENV_LABEL, AWSENV_IDENTITY } = variables;
  if (!AWSENV_LABEL) return undefined;
  const { label = AWSENV_LABEL, request = {}, dialog } = recordInForce(variables) ?? {};
  // Only `--refresh` gives a shell no key id.
  return { label, request, dialog, refresh: AWSENV_IDENTITY?.startsWith(':') } satisfies Destination;
}

/** SHELLSTACK with this entry in place of the present launch's, or at the end where there is no launch. */
function stackWith({ SHELLSTACK = '', AWSENV_LAUNCHED }: Variables, entry: string): string {
  const [stack, present] = [` ${SHELLSTACK} `, ` aws:${AWSENV_LAUNCHED} `];
  const start = AWSENV_LAUNCHED ? stack.lastIndexOf(present) : -1;
  const parts =
    start < 0 ? [SHELLSTACK, entry] : [stack.slice(1, start), entry, stack.slice(start + present.length, -1)];
  return parts.filter(Boolean).join(' ');
}

function changeTo(context: Context, wanted: Variables, stack: string): Change {
  const { set, unset } = shellChange(context, wanted);
  const { DIRENV_DIFF } = context.rawEnv;
  if (DIRENV_DIFF) set.DIRENV_DIFF = diffWithout(DIRENV_DIFF, wanted);
  return stack ? { set: { ...set, SHELLSTACK: stack }, unset } : { set, unset: [...unset, 'SHELLSTACK'] };
}

/** The variables of a launch, but for SHELLSTACK. A switched shell has no launcher, so it owns its label's live files. */
async function prepareSwitch(launch: Launch, shellPid: number): Promise<Variables> {
  const { set } = await prepareLaunch({ ...launch, isShell: true, isExec: true });
  const shellTag = tagOf(shellPid);
  for (const path of ownLiveFiles(launch.plan.context)) {
    const handedOver = join(dirname(path), `${shellTag}.${basename(path)}`);
    renameSync(path, handedOver);
    if (set.AWS_CREDENTIAL_FILE === path) set.AWS_CREDENTIAL_FILE = handedOver;
  }
  return set;
}
