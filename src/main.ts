import { closeSync, fstatSync, openSync } from 'node:fs';
import { constants } from 'node:os';
import { dispatch } from './cli/dispatch.js';
// For its effect: it takes stock before anything else is opened.
import './launch/descriptors.js';
import type { Ending } from './launch/ending.js';
import { leaveOuterLaunch } from './launch/nesting.js';
import { attempt } from './system/errors.js';
import { dieBySignal } from './system/processes/owners.js';

// Without a listener, this signal opens Node's inspector, and with it the keys in this process.
process.on('SIGUSR1', () => undefined);
// Node's warnings about libraries would land in the command's stderr.
process.removeAllListeners('warning');

leaveOuterLaunch();
void dispatch(process.argv.slice(2)).then(end);

function end({ status, signal }: Ending): void {
  if (signal) attempt(() => dieBySignal(signal));
  hideTerminalFromNode();
  process.exit(signal ? 128 + constants.signals[signal] : status);
}

/** On exit Node would put the terminal back as it found it, and so undo a command such as stty. */
function hideTerminalFromNode(): void {
  // A terminal that nobody holds open hangs up.
  attempt(() => openSync('/dev/tty', 'r'));
  for (const descriptor of [0, 1, 2]) attempt(() => fstatSync(descriptor).isCharacterDevice() && closeSync(descriptor));
}
