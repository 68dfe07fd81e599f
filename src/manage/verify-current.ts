import { connectionFor } from '../aws/connection.js';
import { partitionOfRegion } from '../aws/partitions.js';
import { isRefusal, Refusal } from '../aws/refusal.js';
import { getCallerIdentity } from '../aws/sts.js';
import { planFor } from '../credentials/plan/plan.js';
import { resolveCredentials } from '../credentials/steps/resolve.js';
import type { Request } from '../credentials/types.js';
import { requestInForce } from '../launch/record.js';
import { accountInArn, likelyAccount } from '../profiles/account-settings.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { labelNames } from '../profiles/listing.js';
import { launchLine } from '../system/command-line/command-words.js';
import type { Context } from '../system/context.js';
import { Failure } from '../system/errors.js';
import { joinWords } from '../system/processes/words.js';
import { parseTime } from '../system/time.js';
import type { Current } from './current.js';

/** Asks STS about the credentials in force, and gives their ARN. */
export async function verifyCurrent(catalogue: Catalogue, current: Current, request: Request): Promise<string> {
  const { context } = catalogue;
  const inForce = requestInForce(context);
  const name = inForce?.label ?? current.profile ?? current.label;
  const plan = name === undefined ? undefined : await planFor(catalogue, name, { ...request, ...inForce });
  const signer = current.keys ?? (plan && (await resolveCredentials(plan)));
  if (!signer) {
    throw new Failure(
      `there are no credentials to verify: ${current.why}`,
      'To verify those of a label: awsenv LABEL -- awsenv current --verify',
    );
  }

  const region = context.userEnv.AWS_REGION || context.userEnv.AWS_DEFAULT_REGION || partitionOfRegion().defaultRegion;
  const connection = plan?.connection ?? connectionFor(context, new Map(), catalogue.aws.config, region);
  const { account, arn } = await getCallerIdentity(connection, signer).catch(async (error: unknown) => {
    if (!current.keys || !haveExpired(context, error)) throw error;
    throw new Failure('the credentials in the environment have expired', await howToRenew(catalogue, name));
  });
  const expected = plan && (accountInArn(inForce?.roleArn) ?? plan.pin?.value ?? likelyAccount(plan.profile));
  if (!expected || expected === account) return arn;
  const sinceLaunch = inForce ? `If the label has changed since it was launched, launch it again.\n` : '';
  throw new Failure(
    `${name} is account ${expected}, but STS says ${arn}`,
    `${sinceLaunch}To see where its credentials come from: awsenv doctor ${joinWords([name ?? ''])}`,
  );
}

/** The variable counts too, since STS need not name expiry as its reason. */
function haveExpired({ rawEnv }: Context, error: unknown): boolean {
  const isPastEnd = (parseTime(rawEnv.AWS_CREDENTIAL_EXPIRATION) ?? Infinity) <= Date.now();
  return isRefusal(error, 'ExpiredToken') || (isPastEnd && error instanceof Refusal && error.status === 403);
}

async function howToRenew(catalogue: Catalogue, label: string | undefined): Promise<string> {
  const { AWSENV_LAUNCHED, AWSENV_LABEL } = catalogue.context.rawEnv;
  if (label === undefined) return 'Get new ones where these came from, or start a shell with awsenv LABEL.';
  if (!requestInForce(catalogue.context) || AWSENV_LAUNCHED !== AWSENV_LABEL) {
    return `Exported credentials do not renew. Export them again, or start a shell that does: ${launchLine(label)}`;
  }
  const renew = (await labelNames(catalogue, true)).includes('renew') ? 'awsenv_renew' : 'awsenv renew';
  return [
    `In bash, zsh, fish or PowerShell, run: ${renew}`,
    `Another shell, or a script, renews if it is started with: ${launchLine(label)} --refresh`,
  ].join('\n');
}
