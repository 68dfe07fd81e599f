import { attempt } from '../errors.js';
import { IS_WINDOWS } from '../platform.js';

/** Removing the last listener restores the system's default, also for SIGPIPE, which Node ignores. */
export function restoreDefault(signal: NodeJS.Signals): void {
  attempt(() => process.on(signal, () => undefined).removeAllListeners(signal));
}

/** Ends this process by a signal, as if the runtime had no handler of its own for it. */
export function dieBySignal(signal: NodeJS.Signals): void {
  // Windows has no signals, so the status is all that can tell.
  if (IS_WINDOWS) process.exit(statusOfSignal(signal));
  restoreDefault(signal);
  process.kill(process.pid, signal);
}

export function statusOfSignal(signal: NodeJS.Signals): number {
  return 128 + (process.getBuiltinModule('node:os').constants.signals[signal] ?? 0);
}

/** Holds back Ctrl-C and its kin until work that must not be cut in half is done. */
export async function withoutInterruption<T>(work: () => Promise<T>): Promise<T> {
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  let received: NodeJS.Signals | undefined;
  const hold = (signal: NodeJS.Signals) => (received = signal);
  for (const signal of signals) process.on(signal, hold);
  try {
    return await work();
  } finally {
    for (const signal of signals) process.off(signal, hold);
    if (received && process.listenerCount(received) === 0) dieBySignal(received);
  }
}

/** Starts a child so that `signalGroup` reaches it. On Windows a group would take it off the console. */
export const OWN_GROUP = { detached: !IS_WINDOWS };

/** Signals a child that was started with `OWN_GROUP`, and all that it has started. */
export function signalGroup(pid: number | undefined, signal: NodeJS.Signals): void {
  if (!pid) return;
  if (IS_WINDOWS) {
    const { spawnSync: run } = process.getBuiltinModule('node:child_process');
    run('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore', windowsHide: true });
  }
  attempt(() => process.kill(IS_WINDOWS ? pid : -pid, signal));
}
