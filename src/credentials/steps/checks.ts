import { checkConnection } from '../../aws/client.js';
import type { Context } from '../../system/context.js';
import { failureAt, type Origin } from '../../system/errors.js';
import { IS_WINDOWS } from '../../system/platform.js';
import { findProgram } from '../../system/processes/programs.js';
import { deviceOf } from '../mfa/device.js';
import { checkDevice } from '../mfa/code.js';
import { refuseEndedKeys } from '../plan/sources.js';
import { readLogin } from './login.js';
import { checkMachine } from './machine.js';
import { checkHelper } from './process.js';
import { readWebToken } from './web-token.js';
import type { Plan, Secret, Step } from '../types.js';

const SHELL_WORDS = /^(\.|cd|echo|printf|test|read|set|export|exec|eval|command|source|if|for|while|until|case|umask)$/;

/** For `doctor`: fails as running the step would, wherever that can be known without making credentials. */
export async function checkStep({ context, connection, chain, steps, withMfa = [] }: Plan, step: Step): Promise<void> {
  // A device that waits for AWS to ask is on no step yet, so it is checked with the last one.
  const mfa = deviceOf(step === steps.at(-1) ? [step, ...withMfa] : [step]);
  if (mfa) checkDevice(mfa);
  if (mfa?.helper) await checkShellCommand(context, mfa.origin, 'mfa_process', mfa.helper);
  switch (step.kind) {
    case 'keys':
      return refuseEndedKeys(context, step, chain);
    case 'process':
      return void checkHelper(context, step, await step.command.reveal());
    case 'machine':
      return checkMachine(context, step);
    case 'login':
      readLogin(context, step);
      return checkConnection(connection, 'signin');
    case 'sso':
      checkConnection(connection, 'sso_oidc');
      return checkConnection(connection, 'sso');
    case 'web-identity':
      if (step.tokenFile !== undefined) readWebToken(step.origin, step.tokenFile);
      else await checkShellCommand(context, step.origin, 'web_identity_token_process', step.command);
      checkDuration(step.origin, step.duration, 12);
      return checkConnection(connection, 'sts');
    case 'session':
      checkDuration(step.origin, step.duration ?? step.usualDuration, 36);
      return checkConnection(connection, 'sts');
    case 'role':
      checkDuration(step.origin, step.duration, 12);
      return checkConnection(connection, 'sts');
  }
}

/** Only a line that starts with a plain name shows which program it needs. */
async function checkShellCommand(context: Context, origin: Origin, key: string, command: Secret): Promise<void> {
  const program = /^[\w./-]+(?=\s|$)/.exec(await command.reveal())?.[0];
  if (!program || IS_WINDOWS || SHELL_WORDS.test(program) || findProgram(context, program)) return;
  throw failureAt(origin, `${key} runs ${program}, which was not found`, 'Install it, or write its whole path.');
}

function checkDuration(origin: Step['origin'], seconds: number | undefined, mostHours: number): void {
  if (seconds === undefined || (seconds >= 900 && seconds <= mostHours * 3600)) return;
  const why = `AWS does not grant the duration_seconds of ${origin.name}`;
  throw failureAt(origin, why, `Write a number from 900 to ${mostHours * 3600}.`);
}
