import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { dispatch } from './cli/dispatch.js';
import type { Ending } from './launch/ending.js';
import { leaveOuterLaunch } from './launch/nesting.js';
import { attempt } from './system/errors.js';
import { dieBySignal } from './system/processes.js';

// Without a listener, this signal opens Node's inspector, and with it the keys in this process.
process.on('SIGUSR1', () => undefined);
// Node's warnings about libraries would land in the command's stderr.
process.removeAllListeners('warning');

leaveOuterLaunch();
void dispatch(process.argv.slice(2)).then(end);

function end({ status, signal }: Ending): void {
  if (signal) attempt(() => dieBySignal(signal));
  // On exit Node would put the terminal back as it found it, and so undo a command such as stty.
  for (const descriptor of [0, 1, 2]) attempt(() => closeSync(descriptor));
  process.exit(signal ? 128 + constants.signals[signal] : status);
}
