import { existsSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { noticeNoIam } from '../credentials/mfa/notices.js';
import type { Credentials, Plan } from '../credentials/types.js';
import { PROFILE_VARIABLES } from '../profiles/identity-variables.js';
import type { Context, Variables } from '../system/context.js';
import { attempt } from '../system/errors.js';
import { claimFlag } from '../system/files/flags.js';
import { notice } from '../system/terminal/output.js';
import { isTerminal } from '../system/terminal/streams.js';
import { MINUTE } from '../system/time.js';
import { readUndoRecord } from './environment/undo-record.js';

export async function warnOfTmux(plan: Plan, words: string[]): Promise<void> {
  if (basename(words[0] ?? '') === 'tmux') await (await import('./shell/tmux.js')).warnOfTmuxServer(plan, words);
}

/** Warns where the command is likely to find another identity than the launch's. Most launches load nothing for it. */
export async function warnOfRivals(plan: Plan, words: string[], environment: Variables): Promise<void> {
  await warnOfDotenvHere(plan.context, environment);
  const replaced = replacedIdentity(plan.context, environment);
  if (!replaced && environment.AWS_ACCESS_KEY_ID) return;
  const { warnOfPolars, warnOfStartUpFiles } = await import('./rivals.js');
  if (replaced) warnOfStartUpFiles(words, environment, replaced);
  warnOfPolars(plan.context, words, environment);
}

export async function warnOfDotenvHere(context: Context, environment: Variables): Promise<void> {
  const file = `${context.cwd ?? ''}${sep}.env`;
  if (existsSync(file)) (await import('./dotenv-warning.js')).warnOfDotenv(context, file, environment);
}

/** An identity variable that the user had, most likely from a start-up file, and that the launch has replaced. */
export function replacedIdentity({ rawEnv, userEnv }: Context, environment: Variables): string | undefined {
  const own = { ...readUndoRecord(rawEnv)?.own.variables, ...userEnv };
  const isReplaced = (name: string) => own[name] && ![environment[name], environment.AWSENV_LABEL].includes(own[name]);
  return ['AWS_ACCESS_KEY_ID', ...PROFILE_VARIABLES].find(isReplaced);
}

/** After a command has failed, tells a person at a terminal of a cause that AWS's own error hides. */
export function explainFailure(plan: Plan, credentials: Credentials, set: Variables): void {
  if (!isTerminal(2)) return;
  const { context, label } = plan;
  // A launch that renews itself sets no keys.
  const hasExpired = set.AWS_ACCESS_KEY_ID && Date.now() >= (credentials.expiresAt ?? Infinity);
  if (hasExpired) {
    notice(`the credentials of ${label} ended while that command ran; with --refresh they renew themselves`);
  } else if (credentials.cannotCallIam && attempt(() => claimFlag(context, `IAM hint ${label}`, 10 * MINUTE))) {
    noticeNoIam(plan);
  }
}
