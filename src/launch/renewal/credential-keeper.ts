import { execa } from 'execa';
import { isFresh, RENEWAL_MARGIN, renewalTime } from '../../credentials/cache/cache.js';
import { parseProcessOutput } from '../../credentials/steps/process.js';
import type { Credentials } from '../../credentials/types.js';
import type { Context } from '../../system/context.js';
import { asFailure, Failure } from '../../system/errors.js';
import { ownCommand } from '../../system/installation.js';
import { MINUTE, SECOND, within } from '../../system/time.js';

/** Timers stand still while a laptop sleeps, so the clock is looked at this often. */
const LONGEST_NAP = 30 * SECOND;
/** botocore asks for a profile anew on every call once RENEWAL_MARGIN remains. A file is replaced this long before. */
const HEAD_START = 5 * MINUTE;

/** For programs that cannot ask for a renewal, and so must find it done. */
export interface Subscriber {
  take(renewed: Credentials): void;
  /** For the first of a series of failures. */
  failed(why: Failure): void;
}

/** Holds a running launch's credentials, and renews them ahead of time. */
export class CredentialKeeper {
  private timer?: NodeJS.Timeout;
  private renewal?: Promise<void>;
  private dueAt: number;
  private renewals = 0;
  private failures = 0;
  private isWanted = false;
  private isStopped = false;
  /** Found at the start, since awsenv's own files may be gone for a moment during an upgrade. */
  private readonly command: ReturnType<typeof ownCommand>;

  constructor(
    private readonly context: Context,
    private readonly recordFile: string,
    private credentials: Credentials,
    private readonly subscriber?: Subscriber,
  ) {
    this.command = ownCommand(context);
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
    const { expiresAt = Infinity, issuedAt = 0 } = this.credentials;
    const spare = expiresAt - issuedAt - RENEWAL_MARGIN;
    if (!this.subscriber || spare <= 0) return renewalTime(this.credentials);
    // A slow clock gives a session of 15 minutes a few seconds to spare, each time.
    const pause = Math.min(MINUTE, SECOND * 2 ** this.renewals);
    return Math.max(expiresAt - RENEWAL_MARGIN - Math.min(HEAD_START, spare / 2), issuedAt + pause);
  }

  private schedule(): void {
    clearTimeout(this.timer);
    if (this.isStopped || this.credentials.expiresAt === undefined) return;
    const wake = () => (Date.now() >= this.dueAt ? void this.renew() : this.schedule());
    this.timer = setTimeout(wake, Math.min(LONGEST_NAP, Math.max(0, this.dueAt - Date.now())));
  }

  private renew(): Promise<void> {
    return (this.renewal ??= this.fetch()
      .then((renewed) => this.take(renewed))
      .catch((error: unknown) => this.fail(error))
      .then(() => {
        const pause = Math.min(this.subscriber ? LONGEST_NAP : 5 * MINUTE, SECOND * 2 ** this.failures);
        this.dueAt = Math.max(this.plannedTime(), Date.now() + pause);
        this.renewal = undefined;
        this.schedule();
      }));
  }

  private take(renewed: Credentials): void {
    if (!this.isStopped) this.subscriber?.take(renewed);
    this.credentials = { ...renewed, issuedAt: Date.now() };
    this.renewals++;
    this.failures = 0;
  }

  private fail(error: unknown): void {
    if (++this.failures === 1 && !this.isStopped) this.subscriber?.failed(reportedIn(error));
  }

  private options(): string[] {
    // No window opens for a command that has never asked the endpoint, nor again and again where nobody answers.
    const mayAsk = this.subscriber ? this.failures === 0 : this.isWanted;
    const left = Math.ceil(((this.credentials.expiresAt ?? 0) - Date.now()) / SECOND);
    const outlasting = this.subscriber ? ['--min-ttl', String(Math.max(1, left + 1))] : [];
    return [...(mayAsk ? [] : ['--no-input']), ...outlasting];
  }

  /** Renews in a process of its own, which the launch's end cannot stop between AWS's answer and the saving of a token. */
  private async fetch(): Promise<Credentials> {
    const [program, ...words] = this.command;
    const { stdout } = await execa(program, [...words, '--credentials', this.recordFile, ...this.options()], {
      env: this.context.userEnv,
      extendEnv: false,
      stdin: 'ignore',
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
