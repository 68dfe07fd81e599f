import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import type { Context } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { ownLiveFiles, removeLiveFile } from '../../system/files/live-files.js';
import { IS_WINDOWS } from '../../system/platform.js';
import { processFacts } from '../../system/processes/owners.js';
import { dieBySignal } from '../../system/processes/signals.js';
import { noteSignal } from '../../system/processes/subshell.js';
import { startUnstoppable } from '../../system/runtime.js';
import { hasTerminal } from '../../system/terminal/terminal.js';

const RELAYED: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'];

/** Starting a process is slow enough that a command which ends at once should not wait for a second one. */
const WITNESS_DELAY = 15;
/** The witness traps SIGQUIT, which bash would ignore and other shells would dump core for. */
const QUIT_STATUS = 3;

/**
 * Gets each signal to the child exactly once. A signal that comes before the child ends the launch.
 *
 * Ctrl-C goes to the whole process group, so the child has it already; `kill PID` reaches awsenv alone. Node cannot
 * see who sent a signal, so an idle shell in the same group is the witness: it dies only of one sent to the group.
 */
export class SignalRelay {
  private hasStarted = false;
  private pid?: number;
  private witness?: ChildProcess;

  /** The listeners stay after the child has ended, so that a late signal cannot cut the clean-up short. */
  constructor(private readonly context: Context) {
    const signals = IS_WINDOWS ? RELAYED.slice(0, 1) : RELAYED;
    for (const signal of signals) process.on(signal, () => void this.relay(signal));
  }

  follow(child: ChildProcess): void {
    this.hasStarted = true;
    // On Windows the console tells every process itself.
    if (IS_WINDOWS) return;
    this.pid = child.pid;
    child.once('exit', () => {
      this.pid = undefined;
      this.witness?.kill('SIGKILL');
    });
    setTimeout(() => {
      const witness = this.pid ? startWitness() : undefined;
      // The witness saw no signal that came while it was starting, so those are handled first.
      setImmediate(() => (this.witness ??= witness));
    }, WITNESS_DELAY);
  }

  private abort(signal: NodeJS.Signals): void {
    // main.ts ignores this one.
    if (signal === 'SIGUSR1') return;
    attempt(() => ownLiveFiles(this.context).forEach(removeLiveFile));
    dieBySignal(signal);
  }

  private async relay(signal: NodeJS.Signals): Promise<void> {
    const { witness } = this;
    noteSignal();
    if (!this.hasStarted) this.abort(signal);
    if (!this.pid) return;
    if (witness) this.witness = startWitness();
    const reachedGroup = witness ? await diedOf(witness, signal) : seemsTyped(signal);
    if (!this.pid || (reachedGroup && groupOf(this.pid) === groupOf(process.pid))) return;
    attempt(() => this.pid && process.kill(this.pid, signal));
  }
}

/** The guess for the first few milliseconds, when there is no witness yet. */
function seemsTyped(signal: NodeJS.Signals): boolean {
  return (signal === 'SIGINT' || signal === 'SIGQUIT') && hasTerminal();
}

function startWitness(): ChildProcess | undefined {
  const script = `trap 'exit ${QUIT_STATUS}' QUIT; read -r _; exit 0`;
  const start = () => spawn('/bin/sh', ['-c', script], { stdio: ['pipe', 'ignore', 'ignore'], env: {} });
  const witness = attempt(() => startUnstoppable(start));
  witness?.on('error', () => undefined).stdin?.on('error', () => undefined);
  return witness?.pid ? witness : undefined;
}

/** A pending signal is taken before the end of input is, so no waiting is needed to tell. */
async function diedOf(witness: ChildProcess, signal: NodeJS.Signals): Promise<boolean> {
  if (witness.exitCode === null && witness.signalCode === null) {
    await new Promise((resolve) => witness.once('exit', resolve).stdin?.end());
  }
  return (signal === 'SIGQUIT' && witness.exitCode === QUIT_STATUS) || witness.signalCode === signal;
}

/** An interactive shell moves to a group of its own. */
function groupOf(pid: number): number | undefined {
  return processFacts(pid)?.group ?? attempt(() => Number(execFileSync('/bin/ps', ['-o', 'pgid=', '-p', String(pid)])));
}

/** A signal's listener runs between two turns of the event loop, so until then a signal may be pending unseen. */
export function handlePendingSignals(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}
