import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { attempt } from '../errors.js';
import { HAS_PROC, IS_WINDOWS } from '../platform.js';

/** Removing the last listener restores the system's default, also for SIGPIPE, which Node ignores. */
export function restoreDefault(signal: NodeJS.Signals): void {
  if (signal !== 'SIGKILL') attempt(() => process.on(signal, () => undefined).removeAllListeners(signal));
}

/** Ends this process by a signal. Where that cannot be, the status is the one that a shell gives for the signal. */
export function dieBySignal(signal: NodeJS.Signals): never {
  if (!IS_WINDOWS && !wouldDumpCore(signal)) {
    restoreDefault(signal);
    attempt(() => process.kill(process.pid, signal));
  }
  process.exit(128 + (process.getBuiltinModule('node:os').constants.signals[signal] ?? 0));
}

/** A core of awsenv would hold its keys, and replace the command's core. */
function wouldDumpCore(signal: NodeJS.Signals): boolean {
  if (!/^SIG(QUIT|ILL|TRAP|ABRT|IOT|EMT|BUS|FPE|SEGV|SYS|XCPU|XFSZ)$/.test(signal)) return false;
  // Linux hands a core to a crash reporter whatever the limit is. With this filter, that core holds no memory.
  if (HAS_PROC) attempt(() => writeFileSync('/proc/self/coredump_filter', '0'));
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  return spawnSync('/bin/sh', ['-c', 'ulimit -c'], { env: {}, encoding: 'utf8' }).stdout !== '0\n';
}

/** Holds back Ctrl-C, SIGTERM and SIGHUP until work that must not be cut in half is done. */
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
    const { spawnSync } = process.getBuiltinModule('node:child_process');
    // Node looks for the program in the child's working folder first.
    const cwd = dirname(process.execPath);
    spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { cwd, stdio: 'ignore', windowsHide: true });
  }
  attempt(() => process.kill(IS_WINDOWS ? pid : -pid, signal));
}
