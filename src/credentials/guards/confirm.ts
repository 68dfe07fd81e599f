// The question of a guard: the user types the label's name before it is used.

import { Failure } from '../../system/errors.js';
import { flaggedAt, setFlag } from '../../system/files/flags.js';
import { ask } from '../../system/terminal/questions.js';
import { asksInWindow } from '../../system/terminal/terminal.js';
import type { Plan } from '../types.js';
import type { Objection } from './objection.js';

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
