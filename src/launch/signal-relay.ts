import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { attempt } from '../system/errors.js';
import { processFacts } from '../system/processes.js';

const RELAYED: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'];

/**
 * Gets each signal to the child exactly once.
 *
 * Ctrl-C goes to the whole process group, so the child has it already; `kill PID` reaches awsenv alone. Node cannot
 * see who sent a signal, so an idle shell in the same group is the witness: it dies only of one sent to the group.
 */
export class SignalRelay {
  private pid?: number;
  private witness?: ChildProcess;
  private readonly signals = process.platform === 'win32' ? RELAYED.slice(0, 1) : RELAYED;
  private readonly listener = (signal: NodeJS.Signals) => void this.relay(signal);

  /** Listens from here on, since a signal just after the child starts must not end awsenv alone. */
  constructor() {
    for (const signal of this.signals) process.on(signal, this.listener);
  }

  follow(pid: number | undefined): void {
    this.pid = pid;
    if (pid && process.platform !== 'win32') this.witness = startWitness();
  }

  /** The listeners stay, so that a late signal cannot cut the clean-up short. */
  stop(): void {
    this.pid = undefined;
    this.witness?.kill('SIGKILL');
  }

  private async relay(signal: NodeJS.Signals): Promise<void> {
    const { witness } = this;
    // On Windows the console tells every process itself.
    if (!this.pid || process.platform === 'win32') return;
    this.witness = startWitness();
    const reachedGroup = witness !== undefined && (await diedOf(witness, signal));
    if (!this.pid || (reachedGroup && groupOf(this.pid) === groupOf(process.pid))) return;
    attempt(() => this.pid && process.kill(this.pid, signal));
  }
}

// Not through execa, whose cost for each call would fall on every launch. SIGQUIT must not leave a core file.
function startWitness(): ChildProcess | undefined {
  const witness = attempt(() =>
    spawn('/bin/sh', ['-c', 'ulimit -c 0; read -r _'], { stdio: ['pipe', 'ignore', 'ignore'], env: {} }),
  );
  witness?.on('error', () => undefined).stdin.on('error', () => undefined);
  return witness?.pid ? witness : undefined;
}

/** A pending signal is taken before the end of input is, so no waiting is needed to tell. */
async function diedOf(witness: ChildProcess, signal: NodeJS.Signals): Promise<boolean> {
  if (witness.exitCode === null && witness.signalCode === null) {
    await new Promise((resolve) => witness.once('exit', resolve).stdin?.end());
  }
  return witness.signalCode === signal;
}

/** An interactive shell moves to a group of its own. */
function groupOf(pid: number): number | undefined {
  return processFacts(pid)?.group ?? attempt(() => Number(execFileSync('ps', ['-o', 'pgid=', '-p', String(pid)])));
}
