import { describeOrigin, Failure } from '../system/errors.js';
import { runHelper } from '../system/processes/helper.js';
import { ask } from '../system/terminal/questions.js';
import { instruct } from '../system/terminal/terminal.js';
import type { Mfa, Plan, Step } from './types.js';

const TRIES = 3;

/** AWS takes each code once. */
const spentCodes = new Set<string>();

/** From `--mfa-code`, else `mfa_process`, else the user. */
export async function getMfaCode(
  { serial, helper }: Mfa,
  { origin }: Step,
  { context, request, label }: Plan,
): Promise<string> {
  const given = request.mfaCode;
  if (given && !spentCodes.has(serial + given)) {
    spentCodes.add(serial + given);
    return given;
  }

  if (helper) {
    const title = `the mfa_process of ${origin.name}`;
    const hint = `It must print the six digits and exit with 0 (${describeOrigin(origin)}).`;
    // Through a shell, as aws-vault runs it, so that the same line serves both.
    const { stdout } = await runHelper(context, { title, hint, command: ['/bin/sh', '-c', await helper.reveal()] });
    const code = asCode(stdout.toString());
    if (code) return code;
    throw new Failure(`${title} did not print a code`, hint);
  }

  const wayOut = `Pass --mfa-code, set mfa_process, or run awsenv ${label} in a terminal.`;
  for (let tried = 1; ; tried++) {
    const code = asCode(
      await ask(context, {
        prompt: `MFA code for ${serial}: `,
        otherwise: { need: `${label} needs an MFA code`, wayOut },
      }),
    );
    if (code) return code;
    if (tried === TRIES) throw new Failure('that is not an MFA code', 'A code is six digits.');
    instruct(context, 'A code is six digits.');
  }
}

function asCode(text: string): string | undefined {
  return /^\d{6}$/.exec(text.replace(/\s/g, ''))?.[0];
}
