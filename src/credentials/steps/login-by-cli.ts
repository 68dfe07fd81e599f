// Under `awsenv_encrypt`, the token of `aws login` is read and never written. It works only once, and the AWS CLI needs
// each new one in its own plain file, so the AWS CLI is asked to refresh it.

import { dirname } from 'node:path';
import { Failure } from '../../system/errors.js';
import { requireWritableToken, withTokenFile } from '../../system/files/token-file.js';
import { withLiveFile } from '../../system/files/write.js';
import { runHelper } from '../../system/processes/helper.js';
import { findProgram } from '../../system/processes/programs.js';
import { notice } from '../../system/terminal/output.js';
import { MINUTE } from '../../system/time.js';
import type { Credentials, Plan, StepOf } from '../types.js';
import { awsLoginHint, LEAST_USEFUL, readLogin, storedCredentials } from './login.js';

/** Asked any earlier, the AWS CLI leaves the token as it is. */
const CLI_REFRESH_MARGIN = 5 * MINUTE;

export function fromAwsLoginByCli(step: StepOf<'login'>, plan: Plan): Promise<Credentials> {
  const { context } = plan;
  return withTokenFile(context, step.tokenFile, async () => {
    const left = readLogin(context, step).expiresAt - Date.now();
    try {
      if (left <= CLI_REFRESH_MARGIN) await refreshByCli(step, plan);
    } catch (error) {
      if (!(error instanceof Failure) || left <= LEAST_USEFUL) throw error;
      notice(error.message);
    }
    return storedCredentials(context, step);
  });
}

/** The AWS CLI gets a config with nothing but the session, so that no role or key of the user's comes into it. */
async function refreshByCli(step: StepOf<'login'>, { context, connection }: Plan): Promise<void> {
  const title = `the AWS CLI, which renews the sign-in of ${step.origin.name} under awsenv_encrypt,`;
  if (!findProgram(context, 'aws')) {
    throw new Failure(`${title} was not found`, 'Put the aws that ran aws login on PATH.');
  }
  requireWritableToken(step.tokenFile);
  const settings = `[default]\nlogin_session = ${step.session}\nregion = ${step.region ?? connection.region}\n`;
  await withLiveFile(context, settings, (config) =>
    runHelper(context, {
      title,
      hint: awsLoginHint(context, step),
      command: ['aws', 'configure', 'export-credentials', '--profile', 'default'],
      environment: {
        AWS_CONFIG_FILE: config,
        AWS_SHARED_CREDENTIALS_FILE: `${config}.absent`,
        AWS_LOGIN_CACHE_DIRECTORY: dirname(step.tokenFile),
        // AWS refreshes a token only in the region that issued it.
        AWS_REGION: undefined,
        AWS_DEFAULT_REGION: undefined,
        ...(connection.endpoints.signin && { AWS_ENDPOINT_URL_SIGNIN: connection.endpoints.signin }),
        ...(connection.caBundle && { AWS_CA_BUNDLE: connection.caBundle }),
      },
    }),
  );
}
