import type { Variables } from '../system/context.js';

export const KEY_VARIABLES = [
  'AWS_ACCESS_KEY_ID',
  'AWS_ACCESS_KEY',
  'AWS_SECRET_ACCESS_KEY',
  'AWS_SECRET_KEY',
  'AWS_SESSION_TOKEN',
  'AWS_SECURITY_TOKEN',
  'AWS_CREDENTIAL_EXPIRATION',
];

/** The last is the Elastic Beanstalk CLI's. */
export const PROFILE_VARIABLES = ['AWS_PROFILE', 'AWS_DEFAULT_PROFILE', 'AWS_EB_PROFILE'];

/** Everything that selects or names an identity. A family's other members are caught by `isIdentityVariable`. */
export const IDENTITY_VARIABLES = [
  ...KEY_VARIABLES,
  ...PROFILE_VARIABLES,
  'AWS_ACCOUNT_ID',
  'AWS_CREDENTIAL_FILE',
  'AWS_CREDENTIAL_SCOPE',
  'AWS_SESSION_EXPIRATION',
  'AWS_DELEGATION_TOKEN',
  'AWS_KEY_NAME',
  'AWS_ROLE_ARN',
  'AWS_ROLE_SESSION_NAME',
  'AWS_WEB_IDENTITY_TOKEN_FILE',
  'AWS_CONTAINER_CREDENTIALS_FULL_URI',
  'AWS_CONTAINER_CREDENTIALS_RELATIVE_URI',
  'AWS_CONTAINER_AUTHORIZATION_TOKEN',
  'AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE',
  'AWS_VAULT',
  'AWS_SSO_PROFILE',
  'AWS_SSO_ACCOUNT_ID',
  'AWS_SSO_ROLE_NAME',
  'AWS_SSO_ROLE_ARN',
  'AWS_SSO_SESSION_EXPIRATION',
  'AWSUME_PROFILE',
  'AWSUME_COMMAND',
  'AWSUME_EXPIRATION',
  'AMAZON_ACCESS_KEY_ID',
  'AMAZON_SECRET_ACCESS_KEY',
  'AMAZON_SESSION_TOKEN',
];

export const isBearerToken = (name: string) => /^AWS_BEARER_TOKEN_\w+$/.test(name);

export function isIdentityVariable(name: string): boolean {
  return (
    name[0] === 'A' &&
    (IDENTITY_VARIABLES.includes(name) || /^(AWS_ROLE_|AWS_CONTAINER_|AWSUME_|AWS_BEARER_TOKEN_)/.test(name))
  );
}

/** The variables that decide the account, in one word that a shell can build and compare. */
export function identityOf(variables: Variables): string {
  return `${variables.AWS_ACCESS_KEY_ID ?? ''}:${variables.AWS_PROFILE ?? ''}${variables.AWS_DEFAULT_PROFILE ?? ''}`;
}

/** Under `--refresh` a profile decides, and so do the files that clients look it up in or take before it. */
export function identityFilesOf(variables: Variables): string {
  const { AWS_CONFIG_FILE, AWS_SHARED_CREDENTIALS_FILE, AWS_WEB_IDENTITY_TOKEN_FILE } = variables;
  return [AWS_CONFIG_FILE, AWS_SHARED_CREDENTIALS_FILE, AWS_WEB_IDENTITY_TOKEN_FILE].join('|');
}

/** The keys that these variables give a client. */
export function keysIn(variables: Variables) {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey = '' } = variables;
  const sessionToken = variables.AWS_SECURITY_TOKEN || variables.AWS_SESSION_TOKEN || undefined;
  return accessKeyId ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
}
