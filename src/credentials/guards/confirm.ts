// A label with `awsenv_confirm`, or of another account than the folder's: the user types its name before it is used.

import { flagOf } from '../../profiles/entry.js';
import { describeOrigin, Failure } from '../../system/errors.js';
import { asksInWindow } from '../../system/terminal/terminal.js';
import { resolveCredentials } from '../steps/resolve.js';
import type { Credentials, Plan } from '../types.js';
import { directoryObjection, isPlainlyAtHome } from './directory.js';

/** Gives the plan's credentials, and makes them only once: a guard may have needed them to learn the account. */
export type Resolver = () => Promise<Credentials>;

/** Asks what the guards demand, unless `yes`. Only then can the credentials be had. */
export async function confirmLabel(plan: Plan, yes: boolean): Promise<Resolver> {
  let credentials: Promise<Credentials> | undefined;
  const resolve = () => (credentials ??= resolveCredentials(plan));
  if (yes && !plan.request.isDirectoryLabel) return resolve;

  const objection = await directoryObjection(plan, resolve);
  if (!yes && (objection || flagOf(plan.profile.settings, 'awsenv_confirm'))) await askForName(plan, objection);
  return resolve;
}

/** Whether it is sure, with no call to AWS, that no guard would ask. */
export async function needsNoConfirmation(plan: Plan): Promise<boolean> {
  return !flagOf(plan.profile.settings, 'awsenv_confirm') && isPlainlyAtHome(plan);
}

async function askForName({ context, label, title, profile }: Plan, objection: string | undefined): Promise<void> {
  const { ask } = await import('../../system/terminal/questions.js');
  const { flaggedAt, setFlag } = await import('../../system/files/flags.js');
  // One window answers for all the callers that were waiting while it was open.
  const subject = [profile.file, profile.uri, title === label ? '' : title, objection ?? ''].join(' ');
  const flag = asksInWindow(context) && `confirmed ${subject}`;
  if (flag && flaggedAt(context, flag) >= context.startedAt) return;
  const guard = profile.settings.get('awsenv_confirm');
  const source = guard?.rule ? `, ${describeOrigin(guard)}` : '';
  await ask(context, {
    prompt: `${objection ? `${objection}. ` : ''}Type ${profile.name} to go on: `,
    otherwise: {
      need: `${label} needs confirmation (${objection ?? `awsenv_confirm${source}`})`,
      wayOut: 'Pass --yes to go ahead.',
    },
    check(answer) {
      if ([label, profile.name].includes(answer.trim())) return;
      throw new Failure(`${profile.name} was not confirmed`, 'Nothing was run.');
    },
  });
  if (flag) setFlag(context, flag);
}
