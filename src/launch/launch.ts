import { basename } from 'node:path';
import { confirmLabel } from '../credentials/confirm.js';
import { planFor } from '../credentials/plan.js';
import { resolveCredentials } from '../credentials/resolve.js';
import type { Plan, Request } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { sweepLiveFiles } from '../system/files/live-files.js';
import { runChild } from './child.js';
import { inheritedDescriptors } from './descriptors.js';
import type { Ending } from './ending.js';
import { withLaunch } from './prepare.js';
import { replaceProcess, requireExecve } from './replace-process.js';
import { SignalRelay } from './signal-relay.js';

export interface LaunchOptions {
  request: Request;
  yes: boolean;
  refresh: boolean;
  exec: boolean;
}

/** Runs the command, or with none the user's shell, in the label's account. */
export async function launch(
  catalogue: Catalogue,
  label: string,
  command: string[],
  options: LaunchOptions,
): Promise<Ending> {
  inheritedDescriptors();
  if (options.exec) requireExecve();
  sweepLiveFiles(catalogue.context);
  const plan = await planFor(catalogue, label, options.request);
  await confirmLabel(plan, options.yes);
  const credentials = await resolveCredentials(plan);

  const words = command.length > 0 ? command : [catalogue.context.variables.SHELL || '/bin/sh'];
  const prepared = { catalogue, plan, credentials, refresh: options.refresh, isShell: command.length === 0 };
  await warnOfServer(plan, command);
  if (options.exec) return withLaunch(prepared, (environment) => replaceProcess(words, environment));
  const relay = new SignalRelay();
  return withLaunch(prepared, (environment) => runChild(words, environment, relay));
}

export async function warnOfServer(plan: Plan, command: string[]): Promise<void> {
  if (basename(command[0] ?? '') === 'tmux') await (await import('./tmux.js')).warnOfTmuxServer(plan, command);
}
