import { quote } from 'shlex';
import type { Signer } from '../aws/client.js';
import { connectionFor } from '../aws/connection.js';
import { partitionOfRegion } from '../aws/partitions.js';
import { planFor } from '../credentials/plan.js';
import { resolveCredentials } from '../credentials/resolve.js';
import type { Request } from '../credentials/types.js';
import { labelInForce } from '../launch/nesting.js';
import { requestInForce } from '../launch/record.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { isFormerDefault } from '../profiles/default-profile.js';
import { fingerprint, valueOf } from '../profiles/entry.js';
import { listProfiles } from '../profiles/listing.js';
import { accountInArn, accountOf, sourceKindOf, type Profile } from '../profiles/profile.js';
import { KEY_ID } from '../profiles/settings.js';
import type { Context } from '../system/context.js';
import { Failure } from '../system/errors.js';
import { keyFingerprintOf, labelOf, withCachedCredentials } from './inventory.js';

export interface Current {
  label?: string;
  why: string;
  /** The keys in the environment, where those decide. */
  keys?: Signer;
  /** The profile that a client would read otherwise. */
  profile?: string;
}

const OUTRANKING = ['AWS_ACCESS_KEY_ID', 'AWS_PROFILE', 'AWS_DEFAULT_PROFILE', 'AWS_WEB_IDENTITY_TOKEN_FILE'];

/** The variables of the calling shell that AWS clients put before `[default]`. */
export function outrankingVariables({ received }: Context): string[] {
  return OUTRANKING.filter((name) => received[name]);
}

/** The launch's label, else what the AWS CLI would pick. */
export async function findCurrent(catalogue: Catalogue): Promise<Current> {
  const { context } = catalogue;
  const { received } = context;
  const keys = keysInEnvironment(context);
  const launched = labelInForce(context);
  const by = received.AWSENV_LAUNCHED === launched ? 'launch' : 'export';
  if (launched) return { label: launched, why: `set by an awsenv ${by}`, keys, profile: launched };

  const variable = ['AWS_PROFILE', 'AWS_DEFAULT_PROFILE'].find((name) => received[name]);
  if (keys) {
    const label = await labelWithKey(catalogue, keys.accessKeyId);
    const rival = variable ? `, but the JavaScript SDK would follow ${variable}` : '';
    return {
      label,
      keys,
      why: `the keys in the environment are ${label ? `those of ${label}` : "no label's"}${rival}`,
    };
  }
  const name = (variable && received[variable]) || 'default';
  const profile = catalogue.inAwsFiles(name);
  if (received.AWS_WEB_IDENTITY_TOKEN_FILE && sourceKindOf(profile) !== 'role') {
    return { why: 'AWS_WEB_IDENTITY_TOKEN_FILE decides' };
  }
  if (!sourceKindOf(profile)) {
    return {
      why: variable ? `${variable} names ${name}, which has no credentials in the AWS files` : 'there is no [default]',
    };
  }
  return name === 'default'
    ? currentDefault(catalogue, profile)
    : { label: name, why: `named by ${variable}`, profile: name };
}

async function currentDefault(catalogue: Catalogue, profile: Profile): Promise<Current> {
  const target = catalogue.defaultTarget();
  if (target) return { label: target, why: 'the default, set by awsenv use', profile: target };

  const identity = principalOf(profile);
  const others = (await listProfiles(catalogue)).filter(
    (row) => row.profile.name !== 'default' && !isFormerDefault(row.profile.name),
  );
  const twin = others.find((row) => principalOf(row.profile) === identity);
  if (!twin) return { label: 'default', why: `[default] in ${profile.file}`, profile: 'default' };
  const shared = sourceKindOf(profile) === 'keys' ? 'keys' : 'source';
  return { label: labelOf(twin), why: `[default] in ${profile.file} has the same ${shared}`, profile: 'default' };
}

/** Equal for two profiles that are the same principal. */
function principalOf(profile: Profile): string {
  const kind = sourceKindOf(profile);
  const value = (key: string) => valueOf(profile.settings, key);
  if (kind === 'sso') return `sso ${value('sso_account_id')} ${value('sso_role_name')}`;
  if (kind === 'keys') return `keys ${keyFingerprintOf(profile) ?? profile.uri}`;
  return `${kind} ${value('role_arn') ?? value('login_session') ?? value('credential_process')}`;
}

function keysInEnvironment({ received }: Context): Signer | undefined {
  const { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY = '', AWS_SECURITY_TOKEN, AWS_SESSION_TOKEN } = received;
  const sessionToken = AWS_SECURITY_TOKEN || AWS_SESSION_TOKEN || undefined;
  return AWS_ACCESS_KEY_ID
    ? { accessKeyId: AWS_ACCESS_KEY_ID, secretAccessKey: AWS_SECRET_ACCESS_KEY, sessionToken }
    : undefined;
}

async function labelWithKey(catalogue: Catalogue, id: string): Promise<string | undefined> {
  const holders = (await withCachedCredentials(catalogue, await listProfiles(catalogue))).filter(
    ({ profile, cached }) =>
      cached?.accessKeyId === id ||
      (sourceKindOf(profile) === 'keys' && keyFingerprintOf(profile) === fingerprint(KEY_ID, id)),
  );
  const holder = holders.find(({ profile }) => profile.name !== 'default') ?? holders[0];
  return holder && labelOf(holder);
}

/** Asks STS about the credentials in force, and gives their ARN. */
export async function verifyCurrent(catalogue: Catalogue, current: Current, request: Request): Promise<string> {
  const { getCallerIdentity } = await import('../aws/sts.js');
  const inForce = requestInForce(catalogue.context);
  const name = inForce?.label ?? current.profile ?? current.label;
  const plan = name === undefined ? undefined : await planFor(catalogue, name, { ...request, ...inForce });
  const signer = current.keys ?? (plan && (await resolveCredentials(plan)));
  if (!signer) throw new Failure(`there are no credentials to verify: ${current.why}`, 'awsenv list shows the labels.');

  const { context } = catalogue;
  const region =
    context.variables.AWS_REGION || context.variables.AWS_DEFAULT_REGION || partitionOfRegion().defaultRegion;
  const connection = plan?.connection ?? connectionFor(context, new Map(), catalogue.aws.config, region);
  const { account, arn } = await getCallerIdentity(connection, signer);
  const expected = plan && (accountInArn(inForce?.roleArn) ?? plan.pin?.value ?? accountOf(plan.profile));
  if (!expected || expected === account) return arn;
  throw new Failure(`${name} is account ${expected}, but STS says ${arn}`, `Run awsenv doctor ${quote(name ?? '')}`);
}
