import type { Signer } from '../aws/client.js';
import type { Connection } from '../aws/connection.js';
import type { Partition } from '../aws/partitions.js';
import type { Setting, Settings } from '../profiles/entry.js';
import type { Profile } from '../profiles/profile.js';
import type { Portal } from '../sso/portal.js';
import type { Context } from '../system/context.js';
import type { Origin } from '../system/errors.js';
import type { HelperInputs } from './helper-inputs.js';

export interface Credentials extends Signer {
  expiresAt?: number;
  issuedAt?: number;
  account?: string;
  /** The device whose code went into this session. */
  mfaSerial?: string;
  /** The sign-in or token that these came from. They end with it. */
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
  /** Fail when an early renewal fails, though the cached credentials are still valid. */
  noFallback?: boolean;
}

/** As JSON it is only its fingerprint, so a plan can be hashed or shown whole. */
export interface Secret {
  fingerprint: string;
  reveal(): Promise<string>;
}

export interface Mfa {
  serial: string;
  /** Left out of the cache key, like `origin`: it does not change who you are. */
  helper?: Secret;
}

interface Role {
  roleArn: string;
  sessionName?: string;
  duration?: number;
}

export type Step = { origin: Origin & { name: string } } & (
  | { kind: 'keys'; id: Secret; secret: Secret; token?: Secret; isFromEnvironment?: boolean; endsAt?: number }
  | { kind: 'process'; command: Secret; inputs: HelperInputs }
  | { kind: 'login'; tokenFile: string; session: string }
  | { kind: 'sso'; portal: Portal; tokenFile: string; accountId: string; roleName: string }
  | { kind: 'machine'; source: 'EcsContainer' | 'Ec2InstanceMetadata'; address?: string[] }
  | ({ kind: 'web-identity'; tokenFile: string } & Role)
  | { kind: 'session'; duration?: number; mfa?: Mfa }
  | ({ kind: 'role'; externalId?: Secret; mfa?: Mfa } & Role)
);

export type StepOf<Kind extends Step['kind']> = Extract<Step, { kind: Kind }>;

/** How a label becomes credentials. Each step takes the result of the one before. */
export interface Plan {
  context: Context;
  label: string;
  profile: Profile;
  steps: Step[];
  request: Request;
  /** From `--region` or the label. The user's own variables are not in it. */
  region?: string;
  home: HomeRegion;
  /** What a client reads under `[default]`. */
  defaults: Settings;
  /** The `[services]` section that the label names. */
  services: Settings;
  connection: Connection;
  pin?: Setting;
  /** Said when credentials are made, and not at each cached launch. */
  notices: string[];
}

/** Where a chain's identity lives. */
export interface HomeRegion {
  /** Undefined where nothing in the chain tells. */
  partition?: Partition;
  /** That of the profile at the root of the chain, else of its portal, else the partition's usual one. */
  region: string;
}
