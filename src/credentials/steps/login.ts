import { basename, join } from 'node:path';
import { fromLoginCredentials } from '@aws-sdk/credential-provider-login';
import { quote } from 'shlex';
import { callAws, copyCredentials } from '../../aws/client.js';
import type { Context } from '../../system/context.js';
import { AnswerNeeded, Failure, reasonOf, Unwritable } from '../../system/errors.js';
import { newLivePath, removeLiveFile } from '../../system/files/live-files.js';
import { readJsonIfWhole, readText } from '../../system/files/read.js';
import { textFieldOf } from '../../system/files/text.js';
import { replaceToken, withTokenFile } from '../../system/files/token-file.js';
import { createPrivateFile, makePrivateFolder } from '../../system/files/write.js';
import { withProcessVariables } from '../../system/process-variables.js';
import { notice } from '../../system/terminal/output.js';
import { formatTime, MINUTE, parseTime } from '../../system/time.js';
import { LOGIN_MARGIN } from '../cache/cache.js';
import type { Credentials, Plan, StepOf } from '../types.js';
import { hintToRun } from './outside-launch.js';

/** When the SDK's provider starts to refresh, with a little to spare. */
const REFRESH_MARGIN = 6 * MINUTE;
/** With less time left than this, a refresh that cannot be made is a failure of the launch. */
export const LEAST_USEFUL = MINUTE;

/** The credentials that `aws login` left, refreshed by the SDK's provider when they are due. */
export function fromAwsLogin(step: StepOf<'login'>, plan: Plan): Promise<Credentials> {
  const { context } = plan;
  const file = step.tokenFile;
  return withTokenFile(context, file, async () => {
    const { stored, access, expiresAt } = readLogin(context, step);
    const left = expiresAt - Date.now();
    if (left > (plan.steps.length === 1 ? LOGIN_MARGIN : REFRESH_MARGIN)) return storedCredentials(context, step);
    let credentials!: Credentials;
    try {
      await replaceToken(file, async () => {
        // The provider refreshes only a token that has nearly expired.
        const ended = formatTime(Math.min(expiresAt, Date.now()));
        const due = JSON.stringify({ ...stored, accessToken: { ...access, expiresAt: ended } });
        const result = await askProvider(step, plan, due);
        credentials = result.credentials;
        return result.token === due ? undefined : result.token;
      });
    } catch (error) {
      if (!(error instanceof Failure) || left <= (error instanceof Unwritable ? LEAST_USEFUL : REFRESH_MARGIN)) {
        throw error;
      }
      notice(error.message);
      return storedCredentials(context, step);
    }
    return credentials;
  });
}

export function readLogin(context: Context, step: StepOf<'login'>) {
  const stored = readJsonIfWhole(step.tokenFile);
  const access = stored?.accessToken as Record<string, unknown> | undefined;
  if (!stored || !access) throw new AnswerNeeded(`${step.origin.name} is not signed in`, awsLoginHint(context, step));
  return { stored, access, expiresAt: parseTime(access.expiresAt) ?? 0 };
}

export function storedCredentials(context: Context, step: StepOf<'login'>): Credentials {
  const { access, expiresAt } = readLogin(context, step);
  const fields = ['accessKeyId', 'secretAccessKey', 'sessionToken', 'accountId'];
  const [accessKeyId, secretAccessKey, sessionToken, account] = fields.map((name) => textFieldOf(access, name));
  if (accessKeyId && secretAccessKey && sessionToken && expiresAt > Date.now()) {
    return { accessKeyId, secretAccessKey, sessionToken, account, expiresAt };
  }
  throw new Failure(`the sign-in of ${step.origin.name} has ended`, awsLoginHint(context, step));
}

/** The provider parses the config its own way and rewrites the token in place, so it gets copies of both. */
async function askProvider(step: StepOf<'login'>, { context, connection }: Plan, token: string) {
  const folder = newLivePath(context, 'login');
  const [copy, config] = [join(folder, basename(step.tokenFile)), join(folder, 'config')];
  try {
    makePrivateFolder(folder);
    createPrivateFile(copy, token);
    createPrivateFile(config, `[default]\nlogin_session = ${step.session}\n`);

    const call = {
      connection,
      service: 'signin',
      // AWS refreshes a token only in the region that issued it.
      region: step.region,
      action: `renew the sign-in of ${step.origin.name}`,
      hint: awsLoginHint(context, step),
    } as const;
    const { expiration, accountId, ...keys } = await callAws(call, (clientConfig) =>
      withProcessVariables({ AWS_LOGIN_CACHE_DIRECTORY: folder }, () =>
        fromLoginCredentials({ profile: 'default', configFilepath: config, filepath: config, clientConfig })(),
      ).catch((error: unknown) => {
        throw new Failure(`cannot ${call.action}: ${reasonOf(error)}`, call.hint);
      }),
    );
    const credentials = { ...copyCredentials(keys), expiresAt: expiration?.getTime(), account: accountId };
    return { credentials, token: readText(copy) };
  } finally {
    removeLiveFile(folder);
  }
}

export function awsLoginHint(context: Context, { origin }: StepOf<'login'>): string {
  return hintToRun(context, `aws login --profile ${quote(origin.name)}`);
}
