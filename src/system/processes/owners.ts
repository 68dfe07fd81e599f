import { readdirSync, readFileSync } from 'node:fs';
import { attempt, errorCode } from '../errors.js';
import { HAS_PROC, IS_WINDOWS } from '../platform.js';

interface ProcessFacts {
  state: string;
  group: number;
  startTime: string;
}

/** Linux only: elsewhere there is no /proc, and the answer is undefined. */
export function processFacts(pid: number): ProcessFacts | undefined {
  const stat = HAS_PROC && attempt(() => readFileSync(`/proc/${pid}/stat`, 'utf8'));
  if (!stat) return undefined;
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { state: fields[0] ?? '', group: Number(fields[2]), startTime: fields[19] ?? '0' };
}

let ownTag: string | undefined;

/** Names this process in a file name. The start time tells it from a later process with the same id. */
export function ownerTag(): string {
  return (ownTag ??= `${process.pid}-${processFacts(process.pid)?.startTime ?? 0}`);
}

export function isOwnerAlive(tag: string): boolean {
  const [, id, startTime = ''] = /^([1-9]\d{0,8})-(\d+)$/.exec(tag) ?? [];
  if (!id) return false;
  const facts = processFacts(Number(id));
  if (facts) return [facts.startTime, '0'].includes(startTime) && facts.state !== 'Z';
  try {
    return process.kill(Number(id), 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

const ignore = () => undefined;

/** Ends this process by a signal, as if Node had no handler of its own for it. */
export function dieBySignal(signal: NodeJS.Signals): void {
  // Windows has no signals, so the status is all that can tell.
  if (IS_WINDOWS) process.exit(statusOfSignal(signal));
  // Removing the last listener restores the system's default, also for SIGPIPE, which Node ignores.
  attempt(() => process.on(signal, ignore).removeAllListeners(signal));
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

/** What a variable held when each process of this user started. Linux only. */
export function valuesInOtherProcesses(name: string): string[] {
  const pids = ((HAS_PROC && attempt(() => readdirSync('/proc'))) || []).filter((entry) => /^\d+$/.test(entry));
  return pids.flatMap((pid) => {
    const environment = attempt(() => readFileSync(`/proc/${pid}/environ`, 'utf8')) ?? '';
    return new RegExp(`(?:^|\0)${name}=([^\0]*)`).exec(environment)?.[1] ?? [];
  });
}

/** Starts a child so that `signalGroup` reaches it. On Windows that would take it off the console, and is not needed. */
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
