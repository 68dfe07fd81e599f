import { execa, type ResultPromise } from 'execa';
import pMap from 'p-map';
import { isFresh } from '../credentials/cache.js';
import { confirmLabel } from '../credentials/confirm.js';
import { planFor } from '../credentials/plan.js';
import { resolveCredentials } from '../credentials/resolve.js';
import type { Plan } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { withoutTerminal, type Variables } from '../system/context.js';
import { Failure } from '../system/errors.js';
import { sweepLiveFiles } from '../system/files/live-files.js';
import {} from '../system/processes/owners.js';
import { OWN_GROUP, signalGroup } from '../system/processes/signals.js';
import { SECOND } from '../system/time.js';
import { fileToStart, UNSUPERVISED } from './child.js';
import { endingOf, LAUNCH_FAILED, type Ending } from './ending.js';
import { warnOfServer, type LaunchOptions } from './launch.js';
import { withLaunch, type Launch } from './prepare.js';

const STOPPING: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];
const RESOLVED_AT_ONCE = 8;
/** How long a command gets to end by itself once its output cannot be passed on. */
const GRACE = 3 * SECOND;

export type Outcome = Ending & { label: string; account?: string; failure?: Failure };

export type Stream = 'stdout' | 'stderr';

export interface Observer {
  output(label: string, stream: Stream, chunk: Buffer): void;
  ended(outcome: Outcome): void;
}

type Prepared = { label: string; launch: Launch } | { label: string; failure: Failure };

/** Runs one command in many accounts. Every question comes before the first command starts. */
export class Fleet {
  /** The signal that cut the run short. */
  stoppedBy?: NodeJS.Signals;
  /** Why the output could not be written, if that is what cut it short. */
  writeError?: unknown;
  private readonly running = new Set<ResultPromise>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly options: Omit<LaunchOptions, 'exec'> & { jobs: number },
    private readonly observer: Observer,
  ) {}

  async run(labels: string[], command: string[]): Promise<Outcome[]> {
    sweepLiveFiles(this.catalogue.context);
    const prepared = await this.prepare(labels);
    for (const one of prepared) if ('launch' in one) await warnOfServer(one.launch.plan, command);
    for (const signal of STOPPING) process.on(signal, () => this.stop(signal));
    const outcomes = await pMap(prepared, (one) => this.runOne(one, command), { concurrency: this.options.jobs });
    return outcomes.filter((outcome) => outcome !== undefined);
  }

  private async prepare(labels: string[]): Promise<Prepared[]> {
    const { catalogue, options } = this;
    const plans = await pMap(labels, (label) => orFailure(planFor(catalogue, label, options.request)), {
      concurrency: 1,
    });
    // One label that is not confirmed stops them all.
    for (const plan of plans) if (!(plan instanceof Failure)) await confirmLabel(plan, options.yes);

    const resolve = async (plan: Plan | Failure, index: number): Promise<Prepared> => {
      const label = labels[index] ?? '';
      if (plan instanceof Failure) return { label, failure: plan };
      const credentials = await orFailure(resolveCredentials(plan));
      if (credentials instanceof Failure) return { label, failure: credentials };
      return { label, launch: { catalogue, plan, credentials, refresh: options.refresh } };
    };
    return pMap(plans, resolve, { concurrency: Math.max(RESOLVED_AT_ONCE, options.jobs) });
  }

  private async runOne(one: Prepared, command: string[]): Promise<Outcome | undefined> {
    const { label } = one;
    if (this.writeError) return undefined;
    const result = 'failure' in one ? one.failure : await orFailure(this.start(one.launch, command));
    if (!result) return undefined;
    const account = 'launch' in one ? one.launch.credentials.account : undefined;
    const ending = result instanceof Failure ? { status: result.exitStatus ?? LAUNCH_FAILED, failure: result } : result;
    const outcome = { label, account, ...ending };
    this.tell(() => this.observer.ended(outcome));
    return outcome;
  }

  private async start(launch: Launch, command: string[]): Promise<Ending | undefined> {
    // A label may have waited long for its turn.
    const isDue = !this.stoppedBy && !isFresh(launch.credentials);
    const credentials = isDue
      ? await resolveCredentials({ ...launch.plan, context: withoutTerminal(launch.plan.context) })
      : launch.credentials;
    if (this.stoppedBy) return undefined;
    return withLaunch({ ...launch, credentials }, async (env) =>
      this.stoppedBy ? undefined : this.spawn(launch.plan.label, command, env),
    );
  }

  /** Each command gets a process group of its own, so that a signal reaches all that it started, and only once. */
  private async spawn(label: string, [program = '', ...parameters]: string[], env: Variables): Promise<Ending> {
    const file = fileToStart(program, env, this.catalogue.context.folder);
    const child = execa(file, parameters, { ...UNSUPERVISED, ...OWN_GROUP, env, stdin: 'ignore' });
    this.running.add(child);
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].on('data', (chunk: Buffer) => this.tell(() => this.observer.output(label, stream, chunk)));
    }
    const result = await child;
    this.running.delete(child);
    return endingOf(program, result);
  }

  /** Once nothing more can be written, the commands are ended, as a broken pipe would end them. */
  private tell(write: () => void): void {
    if (this.writeError) return;
    try {
      write();
    } catch (error) {
      this.writeError = error;
      this.stop('SIGTERM');
      for (const { stdout, stderr } of this.running) for (const stream of [stdout, stderr]) stream?.destroy();
      setTimeout(() => this.stop('SIGKILL'), GRACE);
    }
  }

  private stop(signal: NodeJS.Signals): void {
    this.stoppedBy = signal;
    for (const { pid } of this.running) signalGroup(pid, signal);
  }
}

function orFailure<T>(work: Promise<T>): Promise<T | Failure> {
  return work.catch((error: unknown) => {
    if (error instanceof Failure) return error;
    throw error;
  });
}
