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
  profile: { type: 'string', describe: 'The label, as the AWS CLI spells it' },
  region: { type: 'string', describe: "Use this region in place of the label's" },
  duration: { type: 'string', describe: 'How long new credentials last, such as 2h' },
  'min-ttl': { type: 'string', describe: 'Renew unless this much time remains, such as 30m' },
  'no-session': { type: 'boolean', describe: 'Hand long-term keys over as they are' },
  'no-cache': { type: 'boolean', describe: 'Neither read nor write cached credentials' },
  'mfa-code': { type: 'string', describe: 'The six digits from the MFA device' },
  'role-arn': { type: 'string', describe: 'Enter this role from the label' },
  'policy-arn': { type: 'string', describe: 'Narrow the role with a managed policy. It may be repeated' },
  dialog: { type: 'boolean', describe: 'Ask questions in a window' },
  'no-input': { type: 'boolean', describe: 'Fail where a question would be asked' },
  yes: { type: 'boolean', describe: 'Go ahead without confirmation' },
  refresh: { type: 'boolean', describe: 'Let the command renew its credentials as it runs' },
  exec: { type: 'boolean', describe: 'Replace awsenv with the command (not on Node before 22.15)' },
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
  from: { type: 'string', describe: 'Take the keys from aws-vault, or out of the plain credentials file' },
  name: { type: 'string', describe: 'Name new profiles from {session}, {account}, {id} and {role}' },
  'dry-run': { type: 'boolean', describe: 'Show the changes and make none' },
  prune: { type: 'boolean', describe: 'Remove synced profiles whose access is gone' },
  jobs: { type: 'string', describe: 'How many commands run at once (default 8)' },
  json: { type: 'boolean', describe: 'Print one line of JSON for each label' },
  print: { type: 'boolean', describe: 'Print the sign-in link and open nothing' },
  to: { type: 'string', describe: 'Open this service, console path or console URL' },
  logout: { type: 'boolean', describe: "End the browser's present console session first" },
  isolated: { type: 'boolean', describe: "Use a browser profile of the label's own" },
  context: { type: 'string', describe: 'The record that awsenv use wrote', hidden: true },
  help: { type: 'boolean', short: 'h', describe: 'Show help' },
  version: { type: 'boolean', short: 'V', describe: 'Show the version' },
} as const satisfies Record<string, Option>;

export type OptionName = keyof typeof OPTIONS;

export type Options = { [Name in OptionName]?: (typeof OPTIONS)[Name]['type'] extends 'string' ? string : boolean } & {
  /** Every value of `--policy-arn`. */
  policyArns?: string[];
};

const SHORTEST_DURATION = 900;
const MOST_POLICIES = 10;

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
  const { 'no-session': noSession, 'no-cache': noCache } = options;
  return { region, duration, minTtl, mfaCode, noSession, noCache, ...arnsOf(options) };
}

function arnsOf({ 'role-arn': roleArn, policyArns = [] }: Options): Pick<Request, 'roleArn' | 'policyArns'> {
  if (roleArn !== undefined && !/^arn:[a-z-]+:iam::\d{12}:role\/([!-~]+\/)?[\w+=,.@-]{1,64}$/.test(roleArn)) {
    throw new UsageFailure(
      '--role-arn: that is not the ARN of a role',
      'Write it like arn:aws:iam::123456789012:role/NAME.',
    );
  }
  if (!policyArns.every((arn) => /^arn:[a-z-]+:iam::(aws|\d{12}):policy\/[!-~]+$/.test(arn))) {
    throw new UsageFailure(
      '--policy-arn: that is not the ARN of a policy',
      'Write it like arn:aws:iam::aws:policy/ReadOnlyAccess.',
    );
  }
  const policies = [...new Set(policyArns)].sort();
  if (policies.length > MOST_POLICIES) throw new UsageFailure(`--policy-arn: STS takes ${MOST_POLICIES} at most`);
  return { roleArn, policyArns: policies.length > 0 ? policies : undefined };
}

function secondsOf(options: Options, name: 'duration' | 'min-ttl'): number | undefined {
  const text = options[name];
  const seconds = text === undefined ? undefined : parseDuration(text);
  if (text === undefined || seconds !== undefined) return seconds;
  throw new UsageFailure(`--${name}: "${text}" is not a length of time`, 'Write it like 2h, 1h30m or 45m.');
}
