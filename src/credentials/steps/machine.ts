import { fromHttp } from '@aws-sdk/credential-provider-http';
import { fromInstanceMetadata } from '@smithy/credential-provider-imds';
import { SILENT_LOGGER } from '../../aws/client.js';
import type { Context } from '../../system/context.js';
import { failureAt, reasonOf, type Failure } from '../../system/errors.js';
import { withProcessVariables } from '../../system/process-variables.js';
import { SECOND, within } from '../../system/time.js';
import { containerVariables } from '../plan/sources.js';
import type { Credentials, Plan, StepOf } from '../types.js';

/** The role of the container or the instance that awsenv runs on. */
export async function fromMachine(step: StepOf<'machine'>, { context }: Plan): Promise<Credentials> {
  checkMachine(context, step);
  const isContainer = step.source === 'EcsContainer';
  try {
    const options = { timeout: 2 * SECOND, maxRetries: 1, logger: SILENT_LOGGER };
    const env = { ...context.userEnv, ...containerVariables(context) };
    const names = Object.keys({ ...context.rawEnv, ...env }).filter((name) => name.startsWith('AWS_'));
    // The providers bound the wait for a reply, but not for its end.
    const { accessKeyId, secretAccessKey, sessionToken, expiration } = await withProcessVariables(
      Object.fromEntries(names.map((name) => [name, env[name]])),
      () => within(15 * SECOND, (isContainer ? fromHttp : fromInstanceMetadata)(options)()),
    );
    return { accessKeyId, secretAccessKey, sessionToken, expiresAt: expiration?.getTime() };
  } catch (error) {
    throw unavailable(step, /JSON|SecretAccessKey/.test(String(error)) ? 'its reply is unreadable' : reasonOf(error));
  }
}

export function checkMachine(context: Context, step: StepOf<'machine'>): void {
  if (step.source === 'Ec2InstanceMetadata') {
    if (context.userEnv.AWS_EC2_METADATA_DISABLED?.toLowerCase() !== 'true') return;
    throw unavailable(step, 'AWS_EC2_METADATA_DISABLED is set', 'On an EC2 instance, unset that variable.');
  }
  if (Object.keys(containerVariables(context)).length > 0) return;
  throw unavailable(step, 'no AWS_CONTAINER_CREDENTIALS_… variable is set');
}

function unavailable(
  { origin, source }: StepOf<'machine'>,
  why: string,
  wayOut = 'Run awsenv where that source exists.',
): Failure {
  const hint = `${wayOut} Elsewhere, write source_profile = LABEL in place of credential_source.`;
  return failureAt(origin, `cannot get credentials from ${source}: ${why}`, hint);
}
