import { refuseWithoutKeeper } from '../credentials/guards/only.js';
import { obtainCredentials } from '../credentials/obtain.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { sweepLiveFiles } from '../system/files/live-files.js';
import { followsSubshell } from '../system/processes/subshell.js';
import { replaceProcess, requireExecve } from './child/exec.js';
import type { ExitStatus } from './child/exit-status.js';
import { handlePendingSignals, SignalRelay } from './child/signal-relay.js';
import { runChild } from './child/spawn.js';
import { explainFailure, warnOfTmux } from './notices.js';
import { withLaunch } from './prepare.js';
import type { LaunchOptions } from './types.js';

/** Runs the command, or with none the user's shell, in the label's account. */
export async function launch(
  catalogue: Catalogue,
  label: string,
  words: string[],
  options: LaunchOptions,
): Promise<ExitStatus> {
  const { request, yes, refresh, only, exec } = options;
  sweepLiveFiles(catalogue.context);

  const forAlso = options.also.length > 0 ? await import('./also.js') : undefined;
  const { plan, credentials } = await obtainCredentials(catalogue, label, request, yes, (planned) => {
    if (exec) refuseWithoutKeeper(planned, '--exec');
    if (exec) requireExecve();
    forAlso?.checkAlso(planned, options);
  });
  const also = await forAlso?.obtainAlso(catalogue, options);
  await warnOfTmux(plan, words);

  const isShell = words.length === 0;
  // Only an awsenv that stays can end the command when its subshell is killed.
  const isExec = exec && !followsSubshell();
  const relay = new SignalRelay(plan.context);
  const wanted = { catalogue, plan, credentials, refresh, only, also, words, isShell, isExec };
  return withLaunch(wanted, async (environment, set) => {
    const start = isShell
      ? (await import('./shell/start.js')).shellStart(plan, environment, set)
      : { words, environment };
    const command = { words: start.words, env: start.environment, cwd: plan.context.cwd };

    await handlePendingSignals();
    if (isExec) replaceProcess(command);
    const exit = await runChild(command, { stdio: ['inherit', 'inherit', 'inherit'] }, (child) => relay.follow(child));
    if (exit.status && !isShell) explainFailure(plan, credentials, set);
    return exit;
  });
}
