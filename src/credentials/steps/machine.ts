import { fromHttp } from '@aws-sdk/credential-provider-http';
import { fromInstanceMetadata } from '@smithy/credential-provider-imds';
import { SILENT_LOGGER } from '../../aws/client.js';
import type { Context } from '../../system/context.js';
import { failureAt, reasonOf, type Failure } from '../../system/errors.js';
import { withProcessVariables } from '../../system/process-variables.js';
import { SECOND, within } from '../../system/time.js';
import type { Credentials, Plan, StepOf } from '../types.js';

/** The role of the container or the instance that awsenv runs on. */
export async function fromMachine(step: StepOf<'machine'>, { context }: Plan): Promise<Credentials> {
  checkMachine(context, step);
  const isContainer = step.source === 'EcsContainer';
  try {
    const options = { timeout: 2 * SECOND, maxRetries: 1, logger: SILENT_LOGGER };
    const names = Object.keys({ ...context.received, ...context.variables }).filter((name) => name.startsWith('AWS_'));
    // The providers bound the wait for a reply, but not for its end.
    const { accessKeyId, secretAccessKey, sessionToken, expiration } = await withProcessVariables(
      Object.fromEntries(names.map((name) => [name, context.variables[name]])),
      () => within(15 * SECOND, (isContainer ? fromHttp : fromInstanceMetadata)(options)()),
    );
    return { accessKeyId, secretAccessKey, sessionToken, expiresAt: expiration?.getTime() };
  } catch (error) {
    throw unavailable(step, /JSON|SecretAccessKey/.test(String(error)) ? 'its reply is unreadable' : reasonOf(error));
  }
}

export function checkMachine({ variables }: Context, step: StepOf<'machine'>): void {
  if (step.source === 'Ec2InstanceMetadata') {
    if (variables.AWS_EC2_METADATA_DISABLED?.toLowerCase() !== 'true') return;
    throw unavailable(step, 'AWS_EC2_METADATA_DISABLED is set');
  }
  if (variables.AWS_CONTAINER_CREDENTIALS_FULL_URI || variables.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI) return;
  throw unavailable(step, 'no AWS_CONTAINER_CREDENTIALS_… variable is set');
}

function unavailable({ origin, source }: StepOf<'machine'>, why: string): Failure {
  const hint = 'Run it where that source exists, or use source_profile.';
  return failureAt(origin, `cannot get credentials from ${source}: ${why}`, hint);
}
