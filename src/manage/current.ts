import type { Signer } from '../aws/client.js';
import { isNarrowed } from '../credentials/plan/policies.js';
import type { Request } from '../credentials/types.js';
import { labelInForce } from '../launch/environment/nesting.js';
import { recordInForce, requestInForce } from '../launch/record.js';
import type { Catalogue } from '../profiles/catalogue.js';
import { isFormerDefault } from '../profiles/default-profile.js';
import { fingerprint, valueOf } from '../profiles/entry.js';
import { keysIn } from '../profiles/identity-variables.js';
import { listProfiles, type Listed } from '../profiles/listing.js';
import { sourceKindOf, type Profile } from '../profiles/profile.js';
import { KEY_ID } from '../profiles/settings.js';
import type { Context } from '../system/context.js';
import { keyFingerprintOf, labelOf, listInventory, type InventoryRow } from './inventory.js';

export interface Current {
  label?: string;
  /** What decides the label, or why there is none. */
  why: string;
  /** The keys in the environment, where those decide. */
  keys?: Signer;
  /** The profile that a client would read otherwise. */
  profile?: string;
}

const OUTRANKING = ['AWS_ACCESS_KEY_ID', 'AWS_PROFILE', 'AWS_DEFAULT_PROFILE', 'AWS_WEB_IDENTITY_TOKEN_FILE'];

/** The variables of the calling shell that AWS clients put before `[default]`. */
export function outrankingVariables({ rawEnv }: Context): string[] {
  return OUTRANKING.filter((name) => rawEnv[name]);
}

/** What a command takes where its label is left out. With `--role-arn`, that is the label which assumes the role. */
export async function currentRequest(catalogue: Catalogue): Promise<{ label?: string } & Request> {
  const launched = requestInForce(catalogue.context);
  if (launched) return launched;
  const { label } = await findCurrent(catalogue);
  // Where AWS_PROFILE names the label of a narrowed launch, clients are still narrowed.
  const record = recordInForce(catalogue.context.rawEnv);
  const narrowed = record && isNarrowed(record) && !record.request.roleArn && (await catalogue.find(record.label));
  return narrowed && narrowed.name === label ? { label, policyArns: record.request.policyArns } : { label };
}

/** The launch's label, else what the AWS CLI would pick. A caller that has the inventory passes it, to save time. */
export async function findCurrent(catalogue: Catalogue, inventory?: InventoryRow[]): Promise<Current> {
  const { context } = catalogue;
  const { rawEnv } = context;
  const keys = keysIn(rawEnv);
  const launched = labelInForce(context);
  const by = rawEnv.AWSENV_LAUNCHED === launched ? 'launch' : 'export';
  if (launched) return { label: launched, why: `set by an awsenv ${by}`, keys, profile: launched };

  const variable = ['AWS_PROFILE', 'AWS_DEFAULT_PROFILE'].find((name) => rawEnv[name]);
  if (keys) {
    const label = labelWithKey(inventory ?? (await listInventory(catalogue)), keys.accessKeyId);
    const rival = variable ? `, but the JavaScript SDK would follow ${variable}` : '';
    return {
      label,
      keys,
      why: `the keys in the environment are ${label ? `those of ${label}` : "no label's"}${rival}`,
    };
  }
  const name = (variable && rawEnv[variable]) || 'default';
  const profile = catalogue.inAwsFiles(name);
  if (rawEnv.AWS_WEB_IDENTITY_TOKEN_FILE && sourceKindOf(profile) !== 'role') {
    return { why: 'AWS_WEB_IDENTITY_TOKEN_FILE decides' };
  }
  // No AWS client reads an alias.
  if ([undefined, 'alias'].includes(sourceKindOf(profile))) {
    return {
      why: variable
        ? `${variable} names ${name}, which has no credentials in the AWS files`
        : 'there is no [default] with credentials',
    };
  }
  return name === 'default'
    ? currentDefault(catalogue, profile, inventory)
    : { label: name, why: `named by ${variable}`, profile: name };
}

async function currentDefault(catalogue: Catalogue, profile: Profile, listed?: Listed[]): Promise<Current> {
  const target = catalogue.defaultTarget();
  if (target) return { label: target, why: 'the default, set by awsenv use', profile: target };

  const identity = principalOf(profile);
  const others = (listed ?? (await listProfiles(catalogue))).filter(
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

function labelWithKey(inventory: InventoryRow[], id: string): string | undefined {
  const holders = inventory.filter(
    ({ profile, cached }) =>
      cached?.accessKeyId === id ||
      (sourceKindOf(profile) === 'keys' && keyFingerprintOf(profile) === fingerprint(KEY_ID, id)),
  );
  const holder = holders.find(({ profile }) => profile.name !== 'default') ?? holders[0];
  return holder && labelOf(holder);
}
