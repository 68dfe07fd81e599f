import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Context } from '../context.js';
import { digest } from '../digest.js';
import { attempt, Failure, Unwritable } from '../errors.js';
import { ownerTag } from '../processes/owners.js';
import { notice } from '../terminal/output.js';
import { canAsk } from '../terminal/terminal.js';
import { MINUTE, SECOND, sleep } from '../time.js';
import { newLivePath, removeFile, sweepLiveFiles } from './live-files.js';
import { createPrivateFile } from './write.js';

/**
 * Runs work while no other awsenv of this user holds the same name.
 *
 * Each contender leaves a claim and wins if it then sees no other. A claim names its process, so a killed holder
 * frees the lock at once, and one that waits for a person keeps it. Locks that expire by age can do only one of these.
 * `instead` is asked once for each holder, and what it gives ends the wait.
 */
export async function withLock<T>(
  context: Context,
  name: string,
  work: () => T | Promise<T>,
  instead?: () => T | undefined | Promise<T | undefined>,
): Promise<T> {
  const waitFor = (holder: string) => ({ holder, since: Date.now(), rounds: 0, isChecked: false });
  let waiting = waitFor('');
  // A holder that was killed may have left more than its claim.
  sweepLiveFiles(context);
  let lock = tryLock(context, name);
  for (; 'holder' in lock; lock = tryLock(context, name)) {
    if (lock.holder !== waiting.holder) waiting = waitFor(lock.holder);
    // In the first round, the other may be a contender that gives way too.
    const result = ++waiting.rounds === 2 ? await instead?.() : undefined;
    if (result !== undefined) return result;
    if (!waiting.isChecked && Date.now() - waiting.since > SECOND / 2) {
      waiting.isChecked = true;
      if (isFromEarlierProcess(context, lock.holder)) removeFile(lock.holder);
    }
    checkPatience(context, lock.holder, Date.now() - waiting.since);
    await sleep(10 + Math.random() * 50);
  }
  try {
    return await work();
  } finally {
    lock.release();
  }
}

/** For work that a launch needs. Where no claim can be written, it waits for the holder and then goes on without one. */
export function withLockIfWritable<T>(...[context, name, work, instead]: Parameters<typeof withLock<T>>): Promise<T> {
  let hasStarted = false;
  const start = () => {
    hasStarted = true;
    return work();
  };
  return withLock(context, name, start, instead).catch((error: unknown) => {
    if (hasStarted || !(error instanceof Unwritable)) throw error;
    return work();
  });
}

export function isHeldByOther(context: Context, name: string): boolean {
  return sweepLiveFiles(context, `${digest(name)}.lock`).some((claim) => !basename(claim).startsWith(`${ownerTag()}.`));
}

export function tryLock(context: Context, name: string): { release: () => void } | { holder: string } {
  const kind = `${digest(name)}.lock`;
  const [holder] = sweepLiveFiles(context, kind);
  if (holder) return { holder };
  const claim = newLivePath(context, kind);
  createPrivateFile(claim, '');
  const rival = sweepLiveFiles(context, kind).find((path) => path !== claim);
  if (!rival) return { release: () => removeFile(claim) };
  removeFile(claim);
  return { holder: rival };
}

/** Without /proc a claim names only a process id, which may have gone to a process that started after it was made. */
function isFromEarlierProcess(context: Context, claim: string): boolean {
  const pid = /^(\d+)-0\./.exec(basename(claim))?.[1];
  const startedAt = pid ? startTimeFromPs(context, pid) : undefined;
  return (startedAt ?? 0) > (attempt(() => statSync(claim).mtimeMs) ?? Infinity) + SECOND;
}

function startTimeFromPs(context: Context, pid: string): number | undefined {
  const env = { PATH: context.userEnv.PATH, LC_ALL: 'C', TZ: 'UTC' };
  const { execFileSync: run } = process.getBuiltinModule('node:child_process');
  const text = attempt(() => run('ps', ['-o', 'lstart=', '-p', pid], { env, encoding: 'utf8', stdio: 'pipe' }));
  return text ? Date.parse(`${text.trim()} UTC`) : undefined;
}

function checkPatience(context: Context, holder: string, waited: number): void {
  if (waited < 5 * SECOND) return;
  const pid = basename(holder).split('-', 1)[0] ?? '';
  if (canAsk(context)) {
    notice(`waiting for another awsenv (process ${pid}), which may be asking a question`);
  } else if (waited > MINUTE) {
    throw new Failure(
      `gave up waiting for another awsenv (process ${pid})`,
      'Answer its question or end it, then try again.',
    );
  }
}
