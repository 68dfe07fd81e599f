// An awsenv inside `--only` serves that launch's identity, and no other. AWSENV_ONLY is none of a label's markers, so
// no inner launch or `export` takes it off.

import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { decodeWord, encodeWord } from '../../system/files/text.js';
import { isInsideHelper } from '../steps/helper-trail.js';
import type { Plan, Request } from '../types.js';

type Restriction = { label?: string } & Pick<Request, 'roleArn' | 'policyArns'>;

export function restrictionOf({ label, request: { roleArn, policyArns } }: Plan): string {
  return encodeWord({ label, roleArn, policyArns } satisfies Restriction);
}

/** The label's own helper may need another label as its source. */
export const isInsideOnly = (context: Context) => Boolean(context.rawEnv.AWSENV_ONLY) && !isInsideHelper(context);

const restrictionIn = ({ rawEnv }: Context): Restriction => decodeWord(rawEnv.AWSENV_ONLY ?? '') ?? {};

export function onlyRefusal(context: Context, refused: string): Failure {
  const { label = 'a label' } = restrictionIn(context);
  return new Failure(
    `${refused}, since this runs inside a launch of ${label} with --only`,
    'Do that outside the launch. To leave its shell, type exit.',
  );
}

/** The request with the launch's policies, or a Failure if it is for another identity. */
export function withinOnly(context: Context, label: string, request: Request = {}): Request {
  if (!isInsideOnly(context)) return request;
  const own = restrictionIn(context);
  const { roleArn, policyArns = own.policyArns } = request;
  if (label !== own.label) throw onlyRefusal(context, `${label} is refused`);
  if (roleArn !== own.roleArn) throw onlyRefusal(context, `${label} with another role is refused`);
  if (own.policyArns && policyArns?.join() !== own.policyArns.join()) {
    throw onlyRefusal(context, `${label} with another policy is refused`);
  }
  return { ...request, policyArns };
}
