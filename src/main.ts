import { closeSync, fstatSync, openSync } from 'node:fs';
import { dispatch } from './cli/dispatch.js';
import type { ExitStatus } from './launch/child/exit-status.js';
import { withoutOuterLaunch } from './launch/environment/nesting.js';
import { withHiddenContainer } from './launch/record.js';
import { withOnlyLaunch } from './profiles/only-folder.js';
import { homeOf, type Context } from './system/context.js';
import { attempt } from './system/errors.js';
import { IS_WINDOWS } from './system/platform.js';
import { captureVariables } from './system/process-variables.js';
import { dieBySignal } from './system/processes/signals.js';
import { followSubshell } from './system/processes/subshell.js';
import { silenceCrashReports } from './system/runtime.js';
import { keepToPlainLines, showDebugLines } from './system/terminal/output.js';
import { keepPipesBlocking } from './system/terminal/streams.js';
import { SECOND } from './system/time.js';

// Without a listener, this signal opens Node's inspector, and with it the keys in this process.
process.on('SIGUSR1', () => undefined);
// By default Ctrl-\ would dump core. Once a command runs, its own listener passes the signal on.
if (!IS_WINDOWS) process.on('SIGQUIT', (signal) => process.listenerCount(signal) === 1 && dieBySignal(signal));
// Node's warnings about libraries would land in the command's stderr.
process.removeAllListeners('warning');
silenceCrashReports();
if (!IS_WINDOWS) keepPipesBlocking();

void withHiddenContainer(withOnlyLaunch(captureContext()))
  .then((context) => dispatch(context, process.argv.slice(2)))
  .then(end);

function captureContext(): Context {
  const { AWSENV_SUBSHELL, ...rawEnv } = captureVariables();
  // Git Bash has process ids of its own.
  if (Number(AWSENV_SUBSHELL) > 1 && !IS_WINDOWS) followSubshell(Number(AWSENV_SUBSHELL));
  if (rawEnv.AWSENV_DEBUG === '1') showDebugLines();
  if (rawEnv.TERM === 'dumb') keepToPlainLines();
  return {
    home: homeOf(rawEnv),
    userEnv: withoutOuterLaunch(rawEnv),
    rawEnv,
    cwd: attempt(() => process.cwd()),
    promptMode: { terminal: true },
    startedAt: Date.now() - process.uptime() * SECOND,
  };
}

function end({ status, signal }: ExitStatus): void {
  if (!IS_WINDOWS) hideTerminalFromNode();
  if (signal) dieBySignal(signal);
  process.exit(status);
}

/** On exit Node would put the terminal back as it found it, and so undo a command such as stty. */
function hideTerminalFromNode(): void {
  // A terminal that nobody holds open hangs up.
  attempt(() => openSync('/dev/tty', 'r'));
  for (const descriptor of [0, 1, 2]) attempt(() => fstatSync(descriptor).isCharacterDevice() && closeSync(descriptor));
}
