import { basename } from 'node:path';
import { obtainCredentials } from '../credentials/obtain.js';
import type { Plan, Request } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { sweepLiveFiles } from '../system/files/live-files.js';
import { notice } from '../system/terminal/output.js';
import { stderrIsTerminal } from '../system/terminal/streams.js';
import { MINUTE } from '../system/time.js';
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
  const { plan, credentials } = await obtainCredentials(catalogue, label, options.request, options.yes);

  const prepared = {
    catalogue,
    plan,
    credentials,
    refresh: options.refresh,
    isShell: command.length === 0,
    isExec: options.exec,
  };
  await warnOfServer(plan, command);
  const relay = options.exec ? undefined : new SignalRelay();
  const ending = await withLaunch(prepared, async (variables, set) => {
    const { words, environment } = prepared.isShell
      ? (await import('./shell-start.js')).shellStart(plan, variables, set)
      : { words: command, environment: variables };
    const { folder } = plan.context;
    return relay ? runChild(words, environment, folder, relay) : replaceProcess(words, environment, folder);
  });
  if (ending.status && credentials.cannotCallIam && command.length > 0) await hintAtIam(plan);
  return ending;
}

/** IAM's own answer to such a session is "invalid token", which sends people looking elsewhere. */
async function hintAtIam({ context, label }: Plan): Promise<void> {
  if (!stderrIsTerminal()) return;
  const { claimMark } = await import('../system/files/marks.js');
  if (!claimMark(context, `IAM hint ${label}`, 10 * MINUTE)) return;
  notice(`if that command calls IAM, pass --no-session: the session of ${label} has no MFA, so IAM refuses it`);
}

export async function warnOfServer(plan: Plan, command: string[]): Promise<void> {
  if (basename(command[0] ?? '') === 'tmux') await (await import('./tmux.js')).warnOfTmuxServer(plan, command);
}
