// Every setting that awsenv knows, a row each. One with no row belongs to the AWS clients, and is passed on to them.

interface Row {
  /**
   * - `key`: a key, its token or its end. These never mix across files.
   * - `source`: chooses where credentials come from.
   * - `guard`: can stop a launch, or limit what it gives.
   * - `own`: the rest of what belongs to one identity.
   * - `endpoint`: sends requests elsewhere, so `[default]` never fills it in.
   * - `client`: a preference of the AWS clients.
   */
  kind: 'key' | 'source' | 'guard' | 'own' | 'endpoint' | 'client';
  /** The value is never shown, and never remembered from an encrypted place. */
  isSecret?: boolean;
  /** A command line, which may hold `#` and span lines. */
  isCommand?: boolean;
  isFlag?: boolean;
  /** Its value is the indented lines below it. */
  isBlock?: boolean;
  /** A setting of awsenv's own that any label takes, from its profile or from `awsenv.ini`. */
  isForLabel?: boolean;
  /** The variable that says the same to every client. */
  variable?: string;
  /** The label's value replaces a variable that the user has set. Otherwise the variable wins, as under AWS_PROFILE. */
  beatsVariable?: boolean;
}

export const KEY_ID = 'aws_access_key_id';
export const SECRET_KEY = 'aws_secret_access_key';
export const SESSION_TOKEN = 'aws_session_token';
/** The token's older name, which the AWS CLI still puts first. */
export const SECURITY_TOKEN = 'aws_security_token';
export const CONFIRM = 'awsenv_confirm';
export const POLICY = 'awsenv_policy_arn';
export const ONLY = 'awsenv_only';
export const KEEP = 'awsenv_keep';
export const DESCRIPTION = 'awsenv_description';
/** granted's name for the same. */
export const GRANTED_DESCRIPTION = 'granted_description';
export const GRANTED_COLOR = 'granted_color';
export const NAME_TEMPLATE = 'awsenv_sync_name';
export const SHORT_ROLES = 'awsenv_sync_roles';
/** Marks a section that `sync` wrote. */
export const SYNC_STAMP = 'awsenv_sync';
/** The same in an sso-session. botocore refuses a profile that has a setting of its session with another value. */
export const SESSION_STAMP = 'awsenv_sync_session';
export const STAMPS = [SYNC_STAMP, SESSION_STAMP];
/** Marks a synced profile whose region came from `awsenv.ini`. */
export const SYNCED_REGION = 'awsenv_sync_region';

/** Marks the keys that `export --save` wrote. */
export const SAVED_STAMP = 'awsenv_saved';

/** Where saml2aws, aws-azure-login, aws-mfa and their kin note when the keys that they saved will end. */
export const END_SETTINGS = [
  'x_security_token_expires',
  'aws_expiration',
  'aws_session_expiration',
  'aws_credential_expiration',
  'expiration',
];

const client = (variable: string): Row => ({ kind: 'client', variable });

const ROWS: Record<string, Row> = {
  [KEY_ID]: { kind: 'key', isSecret: true },
  [SECRET_KEY]: { kind: 'key', isSecret: true },
  [SESSION_TOKEN]: { kind: 'key', isSecret: true },
  [SECURITY_TOKEN]: { kind: 'key', isSecret: true },
  [SAVED_STAMP]: { kind: 'key' },
  ...Object.fromEntries(END_SETTINGS.map((name): [string, Row] => [name, { kind: 'key' }])),

  role_arn: { kind: 'source' },
  source_profile: { kind: 'source' },
  credential_source: { kind: 'source' },
  web_identity_token_file: { kind: 'source' },
  web_identity_token_process: { kind: 'source', isSecret: true, isCommand: true },
  sso_session: { kind: 'source' },
  sso_start_url: { kind: 'source' },
  sso_region: { kind: 'source' },
  sso_account_id: { kind: 'source' },
  sso_role_name: { kind: 'source' },
  login_session: { kind: 'source' },
  credential_process: { kind: 'source', isSecret: true, isCommand: true },

  aws_account_id: { kind: 'guard' },
  [CONFIRM]: { kind: 'guard', isForLabel: true, isFlag: true },
  [POLICY]: { kind: 'guard' },
  [ONLY]: { kind: 'guard', isForLabel: true, isFlag: true },

  duration_seconds: { kind: 'own' },
  external_id: { kind: 'own', isSecret: true },
  mfa_process: { kind: 'own', isSecret: true, isCommand: true },
  mfa_serial: { kind: 'own' },
  role_session_name: { kind: 'own' },
  session_tags: { kind: 'own' },
  transitive_session_tags: { kind: 'own' },
  source_identity: { kind: 'own' },
  include_profile: { kind: 'own' },
  parent_profile: { kind: 'own' },
  awsenv_browser: { kind: 'own', isForLabel: true, isCommand: true },
  awsenv_color: { kind: 'own', isForLabel: true },
  [DESCRIPTION]: { kind: 'own', isForLabel: true },
  awsenv_dialog: { kind: 'own', isForLabel: true, isFlag: true },
  awsenv_encrypt: { kind: 'own', isFlag: true },
  awsenv_env: { kind: 'own', isForLabel: true, isBlock: true },
  awsenv_isolated: { kind: 'own', isForLabel: true, isFlag: true },
  [KEEP]: { kind: 'own', isForLabel: true },
  awsenv_legacy: { kind: 'own', isForLabel: true, isFlag: true },
  awsenv_refresh: { kind: 'own', isForLabel: true, isFlag: true },
  awsenv_session: { kind: 'own', isForLabel: true, isFlag: true },
  [NAME_TEMPLATE]: { kind: 'own' },
  [SHORT_ROLES]: { kind: 'own', isBlock: true },
  // The versions and stamps of what use, sync and add wrote.
  awsenv_use: { kind: 'own' },
  awsenv_former: { kind: 'own' },
  [SYNC_STAMP]: { kind: 'own' },
  [SESSION_STAMP]: { kind: 'own' },
  [SYNCED_REGION]: { kind: 'own' },
  awsenv_format: { kind: 'own' },
  awsenv_recipient: { kind: 'own' },

  endpoint_url: { kind: 'endpoint', variable: 'AWS_ENDPOINT_URL', beatsVariable: true },
  services: { kind: 'endpoint' },
  ignore_configured_endpoint_urls: { kind: 'endpoint', variable: 'AWS_IGNORE_CONFIGURED_ENDPOINT_URLS' },

  region: { ...client('AWS_REGION'), beatsVariable: true },
  output: { ...client('AWS_DEFAULT_OUTPUT'), beatsVariable: true },
  cli_pager: { ...client('AWS_PAGER'), beatsVariable: true },
  ca_bundle: { ...client('AWS_CA_BUNDLE'), beatsVariable: true },
  account_id_endpoint_mode: client('AWS_ACCOUNT_ID_ENDPOINT_MODE'),
  auth_scheme_preference: client('AWS_AUTH_SCHEME_PREFERENCE'),
  cli_auto_prompt: client('AWS_CLI_AUTO_PROMPT'),
  defaults_mode: client('AWS_DEFAULTS_MODE'),
  disable_request_compression: client('AWS_DISABLE_REQUEST_COMPRESSION'),
  max_attempts: client('AWS_MAX_ATTEMPTS'),
  metadata_service_num_attempts: client('AWS_METADATA_SERVICE_NUM_ATTEMPTS'),
  metadata_service_timeout: client('AWS_METADATA_SERVICE_TIMEOUT'),
  request_checksum_calculation: client('AWS_REQUEST_CHECKSUM_CALCULATION'),
  request_min_compression_size_bytes: client('AWS_REQUEST_MIN_COMPRESSION_SIZE_BYTES'),
  response_checksum_validation: client('AWS_RESPONSE_CHECKSUM_VALIDATION'),
  retry_mode: client('AWS_RETRY_MODE'),
  sdk_ua_app_id: client('AWS_SDK_UA_APP_ID'),
  sigv4a_signing_region_set: client('AWS_SIGV4A_SIGNING_REGION_SET'),
  sts_regional_endpoints: client('AWS_STS_REGIONAL_ENDPOINTS'),
  use_dualstack_endpoint: client('AWS_USE_DUALSTACK_ENDPOINT'),
  use_fips_endpoint: client('AWS_USE_FIPS_ENDPOINT'),
};

/** What sign-in tools note in a profile for themselves. No AWS client reads it. */
const OF_A_TOOL = /^(awsenv_|sso_|granted_|common_fate_|azure_|x_principal_arn$)/;

/** AWS's documented client settings that need no row, since awsenv only passes them on. */
const PASSED_ON =
  /^(s3|s3_(use_arn_region|disable_(multiregion_access_points|express_session_auth))|api_versions|cli_(binary_format|error_format|follow_urlparam|history|timestamp_format)|csm_(enabled|host|port|client_id)|ec2_metadata_(service_endpoint(_mode)?|v1_disabled)|endpoint_discovery_enabled|parameter_validation|tcp_keepalive|disable_host_prefix_injection)$/;

export const KNOWN_SETTINGS = Object.keys(ROWS);
export const LABEL_SETTINGS = KNOWN_SETTINGS.filter((key) => ROWS[key]?.isForLabel);
export const GUARDS = KNOWN_SETTINGS.filter((key) => ROWS[key]?.kind === 'guard');
/** Those that are on or off. */
export const GUARD_FLAGS = GUARDS.filter((key) => ROWS[key]?.isFlag);

export function rowOf(key: string): Row | undefined {
  return Object.hasOwn(ROWS, key) ? ROWS[key] : undefined;
}

export function kindOf(key: string): Row['kind'] {
  return rowOf(key)?.kind ?? (OF_A_TOOL.test(key) ? 'own' : 'client');
}

export function isKnownClientSetting(key: string): boolean {
  return rowOf(key) ? !isIdentitySetting(key) : PASSED_ON.test(key);
}

/** Whether a setting belongs to one identity, and so must never pass from one profile to another. */
export function isIdentitySetting(key: string): boolean {
  return kindOf(key) !== 'client' && kindOf(key) !== 'endpoint';
}
