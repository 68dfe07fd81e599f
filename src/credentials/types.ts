import type { Signer } from '../aws/client.js';
import type { Connection } from '../aws/connection.js';
import type { Partition } from '../aws/partitions.js';
import type { Setting, Settings } from '../profiles/entry.js';
import type { Profile } from '../profiles/profile.js';
import type { Stray } from '../profiles/stray-settings.js';
import type { Portal } from '../sso/portal.js';
import type { Origin } from '../system/errors.js';
import type { StoreContext } from '../system/store.js';
import type { Chain } from './plan/chain.js';
import type { HelperInputs } from './plan/helper-inputs.js';

export interface Credentials extends Signer {
  expiresAt?: number;
  issuedAt?: number;
  account?: string;
  /** For a role: the account of the credentials that assumed it, if that was known. */
  sourceAccount?: string;
  /** When the user gave the MFA code that these credentials, or their source, were made with. */
  mfaAt?: number;
  /** True of a user's session without MFA. */
  cannotCallIam?: boolean;
  /** The id of the sign-in or token that these credentials came from. They end with that sign-in. */
  signIn?: string;
}

/** What the user asked for beyond the label. Times are in seconds. */
export interface Request {
  region?: string;
  duration?: number;
  minTtl?: number;
  noSession?: boolean;
  noCache?: boolean;
  mfaCode?: string;
  roleArn?: string;
  /** In a plan, and so in a record, these are all that narrow the label, whether typed or saved. */
  policyArns?: string[];
  /** Fail when an early renewal fails, though the cached credentials are still valid. */
  noFallback?: boolean;
  /** The folder's `.awsenv` has chosen the label. */
  isDirectoryLabel?: boolean;
  /** The label's name is from an earlier launch, and `sync --rename` may have changed it since. */
  isEarlierName?: boolean;
}

/** As JSON a secret is only its fingerprint, so a plan can be hashed or shown whole. */
export interface Secret {
  fingerprint: string;
  reveal(): Promise<string>;
}

/** An MFA device. A cache key does not tell devices apart, since each of a user's devices gives the same rights. */
export interface Mfa {
  serial: string;
  origin: Origin & { name: string };
  helper?: Secret;
  /** The device is named in `[default]`, and so may be another user's. */
  isBorrowed?: boolean;
}

interface Role {
  roleArn: string;
  sessionName?: string;
  duration?: number;
  policyArns?: string[];
}

interface AssumedRole extends Role {
  externalId?: Secret;
  tags?: [key: string, value: string][];
  transitiveTags?: string[];
  sourceIdentity?: string;
  /** The account that the credentials which assume this role must belong to. */
  sourcePin?: Setting;
  /** A code is sent only if the credentials that assume the role have had none. */
  mfa?: Mfa;
}

interface Keys {
  id: Secret;
  secret: Secret;
  token?: Secret;
  isFromEnvironment?: boolean;
  endsAt?: number;
  /** Known for the keys in the folder of `--only`. */
  account?: string;
}

/** A file, or a shell command that prints the token. */
type WebToken = { tokenFile: string } | { tokenFile?: undefined; command: Secret; inputs: HelperInputs };

export type Step = { origin: Origin & { name: string } } & (
  | ({ kind: 'keys' } & Keys)
  | { kind: 'process'; command: Secret; inputs: HelperInputs }
  | { kind: 'login'; tokenFile: string; session: string; region?: string }
  | { kind: 'sso'; portal: Portal; tokenFile: string; accountId: string; roleName: string }
  | { kind: 'machine'; source: 'EcsContainer' | 'Ec2InstanceMetadata'; address?: string[] }
  | ({ kind: 'web-identity' } & WebToken & Role)
  | { kind: 'session'; duration?: number; usualDuration?: number; mfa?: Mfa }
  | ({ kind: 'role' } & AssumedRole)
);

export type StepOf<Kind extends Step['kind']> = Extract<Step, { kind: Kind }>;

/** How a label becomes credentials. Each step takes the result of the one before. */
export interface Plan {
  context: StoreContext;
  label: string;
  /** What the prompt and the variables call the launch: the label, or the role of `--role-arn`. */
  title: string;
  /** With the settings of `awsenv.ini`. Those of a key's or a helper's account come in at the gate. */
  profile: Profile;
  chain: Chain;
  steps: Step[];
  /** The steps to take instead when MFA turns out to be needed. */
  withMfa?: Step[];
  /** Cached credentials whose MFA code is older than this do not count. */
  mfaSince?: number;
  request: Request;
  /** The region from `--region` or the label, and never from the user's variables. */
  region?: string;
  homeRegion: HomeRegion;
  /** What a client reads under `[default]`. */
  defaults: Settings;
  /** The `[services]` section that the label names. */
  services: Settings;
  connection: Connection;
  pin?: Setting;
  /** Notices to show when credentials are made, and not at each cached launch. */
  notices: Notice[];
  /** Settings that were meant for the label, and stand where they have no effect. */
  strays: Stray[];
}

export interface Notice {
  code: 'other-partition' | 'capped-duration' | 'ignored-duration';
  text: string;
}

/** Where a chain's identity lives. */
export interface HomeRegion {
  /** Undefined where nothing in the chain tells. */
  partition?: Partition;
  /** The region of the profile at the root of the chain, else of its portal, else the partition's usual one. */
  region: string;
}
