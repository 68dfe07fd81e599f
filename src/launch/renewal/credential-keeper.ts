import { execa } from 'execa';
import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { isFresh, RENEWAL_MARGIN, renewalTime } from '../../credentials/cache/cache.js';
import { parseProcessOutput } from '../../credentials/steps/process.js';
import type { Credentials } from '../../credentials/types.js';
import type { Context } from '../../system/context.js';
import { asFailure, attempt, Failure } from '../../system/errors.js';
import { ownCommand } from '../../system/installation.js';
import { MINUTE, SECOND, within } from '../../system/time.js';
import type { LaunchRecord } from '../record.js';
import type { Obtained } from '../types.js';
import { stampOfSource } from './source-watch.js';

/** Timers stand still while a laptop sleeps, so the clock is looked at this often. So are the files. */
const LONGEST_NAP = 2 * SECOND;
/** botocore asks for a profile anew on every call once RENEWAL_MARGIN remains. A file is replaced this long before. */
const HEAD_START = 5 * MINUTE;

/** For programs that cannot ask for a renewal, and so must find it done. */
export interface Subscriber {
  /** Called with renewed credentials, and at each wake with the present ones. */
  serve(credentials: Credentials): void;
  /** For the first of a series of failures. */
  failed(why: Failure): void;
}

/** Holds a running launch's credentials, and renews them ahead of time. It needs nothing that the command can remove. */
export class CredentialKeeper {
  /** Other work for each wake. */
  onWake?: () => void;
  private timer?: NodeJS.Timeout;
  private renewal?: Promise<void>;
  private credentials: Credentials;
  private dueAt: number;
  private renewals = 0;
  private failures = 0;
  private isWanted = false;
  private isStopped = false;
  private readonly context: Context;
  private readonly record: LaunchRecord;
  /** Found at the start, since awsenv's own files may be gone for a moment during an upgrade. */
  private readonly command: ReturnType<typeof ownCommand>;
  private readonly stampOfSource: () => string;
  /** The stamp when the source was last asked. */
  private stamp: string;

  constructor(
    { plan, credentials, record }: Obtained & { record: LaunchRecord },
    private readonly subscriber?: Subscriber,
  ) {
    this.context = plan.context;
    this.credentials = credentials;
    this.record = record;
    this.command = ownCommand(plan.context);
    this.stampOfSource = stampOfSource(plan, credentials);
    this.stamp = this.stampOfSource();
    this.dueAt = this.plannedTime();
    this.schedule();
  }

  /** Undefined means that the credentials have ended, and that no renewal came within `patience`. */
  async current(patience: number): Promise<Credentials | undefined> {
    this.isWanted = true;
    if (!isFresh(this.credentials, 0)) await within(patience, this.renew()).catch(() => undefined);
    return isFresh(this.credentials, 0) ? this.credentials : undefined;
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private plannedTime(): number {
    const { expiresAt, issuedAt = 0 } = this.credentials;
    if (expiresAt === undefined) return Infinity;
    const spare = expiresAt - issuedAt - RENEWAL_MARGIN;
    if (!this.subscriber || spare <= 0) return renewalTime(this.credentials);
    // A slow clock gives a session of 15 minutes a few seconds to spare, each time.
    const pause = Math.min(MINUTE, SECOND * 2 ** this.renewals);
    return Math.max(expiresAt - RENEWAL_MARGIN - Math.min(HEAD_START, spare / 2), issuedAt + pause);
  }

  private schedule(): void {
    clearTimeout(this.timer);
    const nap = Math.min(LONGEST_NAP, Math.max(0, this.dueAt - Date.now()));
    if (!this.isStopped) this.timer = setTimeout(() => this.wake(), this.renewal ? LONGEST_NAP : nap);
  }

  private wake(): void {
    attempt(() => this.subscriber?.serve(this.credentials));
    attempt(() => this.onWake?.());
    if (Date.now() >= this.dueAt || this.stampOfSource() !== this.stamp) void this.renew();
    this.schedule();
  }

  private renew(): Promise<void> {
    return (this.renewal ??= this.fetch()
      .then((renewed) => this.take(renewed))
      .catch((error: unknown) => this.fail(error))
      .then(() => {
        const pause = Math.min(this.subscriber ? 30 * SECOND : 5 * MINUTE, SECOND * 2 ** this.failures);
        this.dueAt = Math.max(this.failures > 0 ? 0 : this.plannedTime(), Date.now() + pause);
        this.renewal = undefined;
        this.schedule();
      }));
  }

  private take(renewed: Credentials): void {
    if (!this.isStopped) this.subscriber?.serve(renewed);
    this.credentials = { ...renewed, issuedAt: Date.now() };
    this.renewals++;
    this.failures = 0;
  }

  private fail(error: unknown): void {
    if (++this.failures === 1 && !this.isStopped) this.subscriber?.failed(reportedIn(error));
  }

  private options(): string[] {
    const { expiresAt } = this.credentials;
    // No window opens for a command that has never asked the endpoint, nor again and again where nobody answers.
    const mayAsk = expiresAt !== undefined && (this.subscriber ? this.failures === 0 : this.isWanted);
    const left = Math.ceil(((expiresAt ?? 0) - Date.now()) / SECOND);
    const outlasting = this.subscriber ? ['--min-ttl', String(Math.max(1, left + 1))] : [];
    return [...(mayAsk ? [] : ['--no-input']), ...outlasting];
  }

  /** Renews in a process of its own, which the launch's end cannot stop between AWS's answer and the saving of a token. */
  private async fetch(): Promise<Credentials> {
    this.stamp = this.stampOfSource();
    const [program, ...words] = this.command;
    const { stdout } = await execa(program, [...words, '--credentials', '-', ...this.options()], {
      // The working folder under its present name, where a helper with a relative path still is. It may be gone.
      cwd: attempt(() => realpathSync.native('.')) ?? dirname(program),
      env: this.context.userEnv,
      extendEnv: false,
      input: JSON.stringify(this.record),
      stderr: this.subscriber ? 'pipe' : 'ignore',
      detached: true,
      cleanup: false,
      verbose: 'none',
    });
    return parseProcessOutput(Buffer.from(stdout), 'the renewal');
  }
}

/** The failure that the renewal's own process has printed last, if it got that far. */
function reportedIn(error: unknown): Failure {
  const { stderr = '' } = error as { stderr?: string };
  const [message, ...hints] = /.*^awsenv: (.*)/ms.exec(stderr)?.[1]?.trim().split(/\n\s*/) ?? [];
  return message ? new Failure(message, hints.join('\n') || undefined) : asFailure(error);
}
