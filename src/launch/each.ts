import type { ChildProcess } from 'node:child_process';
import pMap from 'p-map';
import { isFresh } from '../credentials/cache/cache.js';
import { approachGate, confirmTogether } from '../credentials/guards/gate.js';
import { requireSameAccount, startingIdentity } from '../credentials/guards/same-account.js';
import { planInAccount } from '../credentials/plan/plan.js';
import { resolveCredentials } from '../credentials/steps/resolve.js';
import type { Credentials, Plan } from '../credentials/types.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { withoutTerminal, type Variables } from '../system/context.js';
import { Failure, failureOrThrow } from '../system/errors.js';
import { ownLiveFiles, removeLiveFile, sweepLiveFiles } from '../system/files/live-files.js';
import { OWN_GROUP, signalGroup } from '../system/processes/signals.js';
import { noteSignal } from '../system/processes/subshell.js';
import { SECOND } from '../system/time.js';
import { approachAlso, checkAlso } from './also.js';
import { LAUNCH_FAILED, type ExitStatus } from './child/exit-status.js';
import { handlePendingSignals } from './child/signal-relay.js';
import { runChild } from './child/spawn.js';
import { planForAll, planRegions, type RegionsRequest } from './each-regions.js';
import { warnOfTmux } from './notices.js';
import { withLaunch } from './prepare.js';
import type { Launch, LaunchOptions, Obtained } from './types.js';

const STOPPING: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];
const RESOLVED_AT_ONCE = 8;
/** How long a command gets to end by itself once its output cannot be passed on. */
const GRACE = 3 * SECOND;

/** One run of the command. It has a region only with `--regions`. */
export interface Run {
  label: string;
  region?: string;
}

export type Outcome = ExitStatus & Run & { account?: string; failure?: Failure };

export type Stream = 'stdout' | 'stderr';

export interface Observer {
  output(run: Run, stream: Stream, chunk: Buffer): void;
  ended(outcome: Outcome): void;
}

type Prepared = { run: Run; launch: Launch } | { run: Run; failure: Failure };

/** Runs one command in many accounts. Every question comes before the first command starts. */
export class EachRunner {
  /** The signal that cut the run short. */
  stoppedBy?: NodeJS.Signals;
  /** Why the output could not be written, if that is what cut it short. */
  writeError?: unknown;
  private readonly running = new Set<ChildProcess>();
  /** For each launch that has not started its command yet, what gives up on it. */
  private readonly starting = new Set<() => void>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly options: LaunchOptions & RegionsRequest & { jobs: number },
    private readonly observer: Observer,
  ) {}

  async run(labels: string[], command: string[]): Promise<Outcome[]> {
    sweepLiveFiles(this.catalogue.context);
    const prepared = await this.prepare(labels);
    for (const one of prepared) if ('launch' in one) await warnOfTmux(one.launch.plan, command);
    for (const signal of STOPPING) process.on(signal, () => this.stop(signal));
    const outcomes = await pMap(prepared, (one) => this.runOne(one, command), { concurrency: this.options.jobs });
    if (this.stoppedBy) ownLiveFiles(this.catalogue.context).forEach(removeLiveFile);
    return outcomes.filter((outcome) => outcome !== undefined);
  }

  private async prepare(labels: string[]): Promise<Prepared[]> {
    const { catalogue, options } = this;
    const { refresh, only, regions = [undefined] } = options;
    const planOf = (label: string) => planRegions(catalogue, label, options).catch(failureOrThrow);
    const planned = await pMap(labels, planOf, { concurrency: 1 });
    const atOnce = { concurrency: Math.max(RESOLVED_AT_ONCE, options.jobs) };
    const approach = async (plans: Plan[] | Failure) => {
      if (plans instanceof Failure) return plans;
      const gate = await approachGate(catalogue, planForAll(plans), { yes: options.yes });
      checkAlso(gate.plan, options);
      return { plans: await Promise.all(plans.map((one) => planInAccount(catalogue, one, gate.account))), gate };
    };
    const atGate = await pMap(planned, approach, atOnce);
    const alsoAtGate = await approachAlso(catalogue, options);

    // One label that is not confirmed stops them all.
    const gates = atGate.flatMap((one) => (one instanceof Failure ? [] : one.gate));
    const isConfirmed = await confirmTogether([...gates, ...alsoAtGate]);
    const pass = async (one: (typeof atGate)[number]) =>
      one instanceof Failure ? one : { plans: one.plans, resolve: await one.gate.pass(isConfirmed) };
    const confirmed = await pMap(atGate, pass, { concurrency: 1 });
    const also: Obtained[] = [];
    for (const gate of alsoAtGate) {
      const resolve = await gate.pass(isConfirmed);
      also.push({ plan: gate.plan, credentials: await resolve() });
    }

    const prepareLabel = async (one: (typeof confirmed)[number], index: number): Promise<Prepared[]> => {
      const runs = regions.map((region) => ({ label: labels[index] ?? '', region }));
      if (one instanceof Failure) return runs.map((run) => ({ run, failure: one }));
      const credentials = await one.resolve().catch(failureOrThrow);
      if (credentials instanceof Failure) return runs.map((run) => ({ run, failure: credentials }));
      return one.plans.map((plan, at) => ({
        run: runs[at] as Run,
        launch: { catalogue, plan, credentials, refresh, only, also, isOneOfMany: true },
      }));
    };
    return (await pMap(confirmed, prepareLabel, atOnce)).flat();
  }

  private async runOne(one: Prepared, command: string[]): Promise<Outcome | undefined> {
    if (this.writeError) return undefined;
    const result =
      'failure' in one ? one.failure : await this.start(one.run, one.launch, command).catch(failureOrThrow);
    if (!result) return undefined;
    const account = 'launch' in one ? one.launch.credentials.account : undefined;
    const exit = result instanceof Failure ? { status: result.exitStatus ?? LAUNCH_FAILED, failure: result } : result;
    const outcome = { ...one.run, account, ...exit };
    this.write(() => this.observer.ended(outcome));
    return outcome;
  }

  private async start(run: Run, launch: Launch, command: string[]): Promise<ExitStatus | undefined> {
    // A label may have waited long for its turn.
    const current = async (one: Obtained) =>
      this.stoppedBy || isFresh(one.credentials) ? one.credentials : renew(one);
    const credentials = await current(launch);
    const also = await pMap(launch.also ?? [], async (one) => ({ ...one, credentials: await current(one) }));
    if (this.stoppedBy) return undefined;
    return new Promise((resolve, reject) => {
      const giveUp = () => resolve(undefined);
      this.starting.add(giveUp);
      withLaunch({ ...launch, credentials, also, words: command }, async (env) => {
        await handlePendingSignals();
        this.starting.delete(giveUp);
        return this.stoppedBy ? undefined : this.spawn(run, command, env);
      }).then(resolve, reject);
    });
  }

  /** Each command gets a process group of its own, so that a signal reaches all that it started, and only once. */
  private spawn(run: Run, words: string[], env: Variables): Promise<ExitStatus> {
    const command = { words, env, cwd: this.catalogue.context.cwd };
    return runChild(command, { stdio: ['ignore', 'pipe', 'pipe'], ...OWN_GROUP }, (child) => {
      this.running.add(child);
      child.once('close', () => this.running.delete(child));
      for (const stream of ['stdout', 'stderr'] as const) {
        child[stream]?.on('data', (chunk: Buffer) => this.write(() => this.observer.output(run, stream, chunk)));
      }
    });
  }

  /** Once nothing more can be written, the commands are ended, as a broken pipe would end them. */
  private write(print: () => void): void {
    if (this.writeError) return;
    try {
      print();
    } catch (error) {
      this.writeError = error;
      this.stop('SIGTERM');
      for (const { stdout, stderr } of this.running) for (const stream of [stdout, stderr]) stream?.destroy();
      setTimeout(() => this.stop('SIGKILL'), GRACE);
    }
  }

  private stop(signal: NodeJS.Signals): void {
    noteSignal();
    this.stoppedBy = signal;
    for (const giveUp of this.starting) giveUp();
    for (const { pid } of this.running) signalGroup(pid, signal);
  }
}

/** The guards and sections that were chosen for an account must not come to hold in another. */
async function renew({ plan, credentials }: Obtained): Promise<Credentials> {
  const renewed = await resolveCredentials({ ...plan, context: withoutTerminal(plan.context) });
  if (!credentials.account) return renewed;
  await requireSameAccount(startingIdentity(plan, credentials), plan, renewed);
  return { ...renewed, account: credentials.account };
}
