import { isRegionName } from '../aws/partitions.js';
import type { Request } from '../credentials/types.js';
import { UsageFailure } from '../system/errors.js';
import { parseDuration } from '../system/time.js';

export interface Option {
  describe: string;
  type: 'string' | 'boolean';
  short?: string;
  hidden?: boolean;
}

/** Every option, declared once for the short parser, yargs and completion. */
export const OPTIONS = {
  region: { type: 'string', describe: "Use this region in place of the label's" },
  duration: { type: 'string', describe: 'How long new credentials last, such as 2h' },
  'min-ttl': { type: 'string', describe: 'Renew unless this much time remains, such as 30m' },
  'no-session': { type: 'boolean', describe: 'Hand long-term keys over as they are' },
  'no-cache': { type: 'boolean', describe: 'Neither read nor write cached credentials' },
  'mfa-code': { type: 'string', describe: 'The six digits from the MFA device' },
  'no-input': { type: 'boolean', describe: 'Fail where a question would be asked' },
  yes: { type: 'boolean', describe: 'Go ahead without confirmation' },
  refresh: { type: 'boolean', describe: 'Let the command renew its credentials as it runs' },
  exec: { type: 'boolean', describe: 'Replace awsenv with the command (Node 22.15 or later)' },
  quiet: { type: 'boolean', describe: 'Print no notices' },
  format: { type: 'string', short: 'F', describe: 'The output format' },
  'no-header': { type: 'boolean', describe: 'Leave out the row of column names' },
  'use-device-code': { type: 'boolean', describe: 'Sign in with a code, in a browser on any machine' },
  'no-browser': { type: 'boolean', describe: 'Only print the address and the code' },
  verify: { type: 'boolean', describe: 'Ask STS whose the credentials are' },
  undo: { type: 'boolean', describe: 'Put the former default back' },
  env: { type: 'boolean', describe: 'Take the key from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY' },
  gpg: { type: 'string', describe: 'Use a file encrypted to this GnuPG key in place of the keychain' },
  label: { type: 'string', describe: 'The label to store the key under' },
  'dry-run': { type: 'boolean', describe: 'Show the changes and make none' },
  prune: { type: 'boolean', describe: 'Remove synced profiles whose access is gone' },
  jobs: { type: 'string', describe: 'How many commands run at once (default 8)' },
  json: { type: 'boolean', describe: 'Print one line of JSON for each label' },
  print: { type: 'boolean', describe: 'Print the sign-in link and open nothing' },
  context: { type: 'string', describe: 'The record that awsenv use wrote', hidden: true },
  help: { type: 'boolean', short: 'h', describe: 'Show help' },
  version: { type: 'boolean', describe: 'Show the version' },
} as const satisfies Record<string, Option>;

export type OptionName = keyof typeof OPTIONS;

export type Options = { [Name in OptionName]?: (typeof OPTIONS)[Name]['type'] extends 'string' ? string : boolean };

const SHORTEST_DURATION = 900;

export function requestOf(options: Options): Request {
  const { region, 'mfa-code': mfaCode } = options;
  const [duration, minTtl] = [secondsOf(options, 'duration'), secondsOf(options, 'min-ttl')];
  if (region !== undefined && !isRegionName(region)) {
    throw new UsageFailure(`--region: "${region}" is not a region`, 'Write it like us-east-1.');
  }
  if (mfaCode !== undefined && !/^\d{6}$/.test(mfaCode)) {
    throw new UsageFailure('--mfa-code: that is not an MFA code', 'A code is six digits.');
  }
  if (duration !== undefined && duration < SHORTEST_DURATION) {
    throw new UsageFailure('--duration: AWS grants no less than 15 minutes', 'Write it like 15m or 2h.');
  }
  return { region, duration, minTtl, mfaCode, noSession: options['no-session'], noCache: options['no-cache'] };
}

function secondsOf(options: Options, name: 'duration' | 'min-ttl'): number | undefined {
  const text = options[name];
  const seconds = text === undefined ? undefined : parseDuration(text);
  if (text === undefined || seconds !== undefined) return seconds;
  throw new UsageFailure(`--${name}: "${text}" is not a length of time`, 'Write it like 2h, 1h30m or 45m.');
}
