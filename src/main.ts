import { closeSync, fstatSync, openSync } from 'node:fs';
import { dispatch } from './cli/dispatch.js';
import type { Ending } from './launch/ending.js';
import { withoutOuterLaunch } from './launch/nesting.js';
import { homeOf, type Context } from './system/context.js';
import { attempt } from './system/errors.js';
import { IS_WINDOWS } from './system/platform.js';
import { captureVariables } from './system/process-variables.js';
import {} from './system/processes/owners.js';
import { dieBySignal, statusOfSignal } from './system/processes/signals.js';
import { silenceCrashReports } from './system/runtime.js';
import { showDebugLines } from './system/terminal/output.js';
import { SECOND } from './system/time.js';

// Without a listener, this signal opens Node's inspector, and with it the keys in this process.
process.on('SIGUSR1', () => undefined);
// Node's warnings about libraries would land in the command's stderr.
process.removeAllListeners('warning');
silenceCrashReports();

void dispatch(captureContext(), process.argv.slice(2)).then(end);

function captureContext(): Context {
  const received = captureVariables();
  if (received.AWSENV_DEBUG === '1') showDebugLines();
  return {
    home: homeOf(received),
    variables: withoutOuterLaunch(received),
    received,
    folder: attempt(() => process.cwd()),
    asking: { terminal: true },
    startedAt: Date.now() - process.uptime() * SECOND,
  };
}

function end({ status, signal }: Ending): void {
  if (signal) attempt(() => dieBySignal(signal));
  if (!IS_WINDOWS) hideTerminalFromNode();
  process.exit(signal ? statusOfSignal(signal) : status);
}

/** On exit Node would put the terminal back as it found it, and so undo a command such as stty. */
function hideTerminalFromNode(): void {
  // A terminal that nobody holds open hangs up.
  attempt(() => openSync('/dev/tty', 'r'));
  for (const descriptor of [0, 1, 2]) attempt(() => fstatSync(descriptor).isCharacterDevice() && closeSync(descriptor));
}
