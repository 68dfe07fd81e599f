// The one check of a command line inside `--only`. What passes it sees only the launch's folder.

import { contextOfLaunch, readLaunchRecord } from '../launch/record.js';
import { onlyRefusal, outsideOnly } from '../profiles/only-folder.js';
import type { CommandName } from '../system/command-line/command-words.js';
import type { OptionName } from '../system/command-line/options.js';
import type { OnlyLaunch } from '../system/context.js';
import type { Arguments } from './grammar.js';

/** These change nothing. A new command is refused until it is listed. */
const ALLOWED: CommandName[] = [
  'run',
  'pick',
  'renew',
  'each',
  'export',
  'console',
  'list',
  'current',
  'doctor',
  'init',
  'help',
];
const REFUSED_OPTIONS: OptionName[] = ['exec', 'fix', 'save'];

export async function checkInsideOnly(only: OnlyLaunch, name: CommandName, input: Arguments): Promise<Arguments> {
  const { context, options } = input;
  if (!ALLOWED.includes(name)) throw onlyRefusal(only, `${name} is refused`);
  const option = REFUSED_OPTIONS.find((one) => options[one]);
  if (option) throw onlyRefusal(only, `--${option} is refused`);
  if (!asksForFewerRights(only, input)) return input;

  // The folder's credentials cannot be narrowed, so these come from the files that the launch itself has read.
  const ofLaunch = await contextOfLaunch(outsideOnly(context), readLaunchRecord(context.rawEnv.AWSENV_LAUNCH));
  return { ...input, context: { ...ofLaunch, cwd: context.cwd }, options: { ...options, only: true } };
}

/** The launch's own label, with a policy where it has none. */
function asksForFewerRights({ label, roleArn, policyArns }: OnlyLaunch, { options, words }: Arguments): boolean {
  const isOwnLabel = words.length === 1 && words[0] === label && options['role-arn'] === roleArn;
  return isOwnLabel && !policyArns && Boolean(options.policyArns?.length) && !options.alsoLabels?.length;
}
