import type { Credentials } from '../credentials/types.js';

/** What AWS_CREDENTIAL_FILE holds. Its readers know no quoting, so `ini`, which quotes a value with `=`, cannot write it. */
export function legacyFileContent({ accessKeyId, secretAccessKey, sessionToken }: Credentials): string {
  const token = sessionToken ? `AWSSessionToken=${sessionToken}\n` : '';
  return `AWSAccessKeyId=${accessKeyId}\nAWSSecretKey=${secretAccessKey}\n${token}`;
}
