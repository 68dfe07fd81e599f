import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { attempt } from '../system/errors.js';
import { IS_WINDOWS } from '../system/platform.js';
import { processFacts } from '../system/processes/owners.js';
import { hasTerminal } from '../system/terminal/terminal.js';

const RELAYED: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'];

/** Starting a process is slow enough that a command which ends at once should not wait for a second one. */
const WITNESS_DELAY = 15;
/** The witness traps SIGQUIT, which bash would ignore and other shells would dump core for. */
const QUIT_STATUS = 3;

/**
 * Gets each signal to the child exactly once.
 *
 * Ctrl-C goes to the whole process group, so the child has it already; `kill PID` reaches awsenv alone. Node cannot
 * see who sent a signal, so an idle shell in the same group is the witness: it dies only of one sent to the group.
 */
export class SignalRelay {
  private pid?: number;
  private witness?: ChildProcess;

  /** Listens from here on, since a signal just after the child starts must not end awsenv alone. */
  constructor() {
    const signals = IS_WINDOWS ? RELAYED.slice(0, 1) : RELAYED;
    for (const signal of signals) process.on(signal, () => void this.relay(signal));
  }

  follow(pid: number | undefined): void {
    // On Windows the console tells every process itself.
    if (IS_WINDOWS) return;
    this.pid = pid;
    setTimeout(() => {
      const witness = this.pid ? startWitness() : undefined;
      // It saw nothing of what came while it was starting, and that is handled first.
      setImmediate(() => (this.witness ??= witness));
    }, WITNESS_DELAY);
  }

  /** The listeners stay, so that a late signal cannot cut the clean-up short. */
  stop(): void {
    this.pid = undefined;
    this.witness?.kill('SIGKILL');
  }

  private async relay(signal: NodeJS.Signals): Promise<void> {
    const { witness } = this;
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

// Not through execa, whose cost for each call would fall on every launch.
function startWitness(): ChildProcess | undefined {
  const witness = attempt(() =>
    spawn('/bin/sh', ['-c', `trap 'exit ${QUIT_STATUS}' QUIT; read -r _; exit 0`], {
      stdio: ['pipe', 'ignore', 'ignore'],
      env: {},
    }),
  );
  witness?.on('error', () => undefined).stdin.on('error', () => undefined);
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
  return processFacts(pid)?.group ?? attempt(() => Number(execFileSync('ps', ['-o', 'pgid=', '-p', String(pid)])));
}
