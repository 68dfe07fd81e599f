// The question of a guard: the user types the label's name before it is used, or for several labels their number.

import { Failure } from '../../system/errors.js';
import { flaggedAt, setFlag } from '../../system/files/flags.js';
import { ask } from '../../system/terminal/questions.js';
import { alignColumns } from '../../system/terminal/table.js';
import { asksInWindow } from '../../system/terminal/terminal.js';
import { someOf } from '../../system/terminal/wording.js';
import { expectedAccount } from '../account.js';
import type { Plan } from '../types.js';
import type { Objection } from './objection.js';

const MOST_NAMED_IN_WINDOW = 50;

interface Guarded {
  plan: Plan;
  objection: Objection;
}

export async function askForName({ context, label, title, profile }: Plan, { why, isPlain }: Objection): Promise<void> {
  // One window answers for all the callers that were waiting while it was open.
  const subject = [profile.file, profile.uri, title === label ? '' : title, isPlain ? '' : why].join(' ');
  const flag = asksInWindow(context) && `confirmed ${subject}`;
  if (flag && flaggedAt(context, flag) >= context.startedAt) return;
  await ask(context, {
    prompt: `${isPlain ? '' : `${why}. `}Type ${profile.name} to go on: `,
    otherwise: { need: `${label} needs confirmation (${why})`, wayOut: 'Pass --yes to go ahead.' },
    check(answer) {
      if ([label, profile.name].includes(answer.trim())) return;
      throw new Failure(`${profile.name} was not confirmed`, 'Nothing was run.');
    },
  });
  if (flag) setFlag(context, flag);
}

export async function askForCount(guarded: Guarded[]): Promise<void> {
  const contexts = guarded.map(({ plan }) => plan.context);
  // A label that has not asked for windows gets none.
  const context = contexts.find((one) => !asksInWindow(one)) ?? contexts[0];
  if (!context) return;
  const names = guarded.map(({ plan }) => plan.label);
  const rows = guarded.map(({ plan, objection }) => [
    `  ${plan.label}`,
    expectedAccount(plan) ?? '-',
    objection.isPlain ? '' : objection.why,
  ]);
  const need = `${names.length} labels need confirmation`;
  const mostNamed = asksInWindow(context) ? MOST_NAMED_IN_WINDOW : undefined;
  await ask(context, {
    list: [`${need}:`, ...alignColumns(rows)],
    prompt: `Type ${names.length} to go on: `,
    otherwise: {
      need: `${need} (${someOf(names, mostNamed)})`,
      wayOut: 'Pass --yes to go ahead, or leave them out with --except.',
    },
    check(answer) {
      if (answer.trim() === String(names.length)) return;
      throw new Failure(`the ${names.length} labels were not confirmed`, 'Nothing was run.');
    },
  });
}
