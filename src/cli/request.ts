// What the options of a launch ask for.

import { checkedPolicies } from '../credentials/plan/policies.js';
import type { Request } from '../credentials/types.js';
import type { LaunchOptions } from '../launch/types.js';
import { isRegionName } from '../profiles/region-names.js';
import type { Options } from '../system/command-line/options.js';
import { UsageFailure } from '../system/errors.js';
import { parseDuration } from '../system/time.js';

const SHORTEST_DURATION = 900;
const HOW_TO_LIST_REGIONS = [
  'Name the regions, as in awsenv each LABEL --regions us-east-1,eu-west-1. This lists those of an account:',
  'awsenv LABEL -- aws ec2 describe-regions --query "join(\',\', Regions[].RegionName)" --output text',
].join('\n');

export function requestOf(options: Options): Request {
  const { region, 'mfa-code': mfaCode } = options;
  const [duration, minTtl] = [secondsOf(options, 'duration'), secondsOf(options, 'min-ttl')];
  if (region !== undefined) checkRegion('--region', region, 'us-east-1');
  if (mfaCode !== undefined && !/^\d{6}$/.test(mfaCode)) {
    throw new UsageFailure('--mfa-code: that is not an MFA code', 'A code is six digits.');
  }
  if (duration !== undefined && duration < SHORTEST_DURATION) {
    throw new UsageFailure('--duration: AWS grants no less than 15 minutes', 'Write it like 15m or 2h.');
  }
  const { 'no-session': noSession, 'no-cache': noCache } = options;
  return { region, duration, minTtl, mfaCode, noSession, noCache, ...arnsOf(options) };
}

export function regionsOf({ region, regions }: Options): string[] | undefined {
  if (regions === undefined) return undefined;
  if (region !== undefined) throw new UsageFailure('--region cannot go with --regions', 'Name them all in --regions.');
  const names = regions.split(',').map((name) => name.trim());
  for (const name of names) checkRegion('--regions', name, 'us-east-1,eu-west-1');
  return [...new Set(names)];
}

/** Other providers name their regions freely, so "all" would pass for one. */
function checkRegion(option: string, region: string, example: string): void {
  const meansAll = /^(all|every|\*)([-_]?regions?)?$/i.test(region);
  if (!meansAll && isRegionName(region)) return;
  const hint = meansAll ? HOW_TO_LIST_REGIONS : `Write it like ${example}.`;
  throw new UsageFailure(`${option}: "${region}" is not a region`, hint);
}

/** What a launch and `each` share. */
export function launchOptionsOf(options: Options): LaunchOptions {
  const { yes = false, refresh = false, only = false, exec = false, alsoLabels = [] } = options;
  if (exec && only) {
    throw new UsageFailure(
      '--only cannot go with --exec: an awsenv must stay to renew its folder',
      'Leave out --exec.',
    );
  }
  return { request: requestOf(options), yes, refresh, only, exec, also: [...new Set(alsoLabels)] };
}

function arnsOf({ 'role-arn': roleArn, policyArns = [] }: Options): Pick<Request, 'roleArn' | 'policyArns'> {
  if (roleArn !== undefined && !/^arn:[a-z-]+:iam::\d{12}:role\/([!-~]+\/)?[\w+=,.@-]{1,64}$/.test(roleArn)) {
    throw new UsageFailure(
      '--role-arn: that is not the ARN of a role',
      'Write it like arn:aws:iam::123456789012:role/NAME.',
    );
  }
  return { roleArn, policyArns: policyArns.length > 0 ? checkedPolicies(policyArns) : undefined };
}

function secondsOf(options: Options, name: 'duration' | 'min-ttl'): number | undefined {
  const text = options[name];
  const seconds = text === undefined ? undefined : parseDuration(text);
  if (text === undefined || seconds !== undefined) return seconds;
  throw new UsageFailure(`--${name}: "${text}" is not a length of time`, 'Write it like 2h, 1h30m or 45m.');
}
