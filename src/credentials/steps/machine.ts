import { fromHttp } from '@aws-sdk/credential-provider-http';
import { fromInstanceMetadata } from '@smithy/credential-provider-imds';
import { SILENT_LOGGER } from '../../aws/client.js';
import { failureAt, reasonOf } from '../../system/errors.js';
import { withProcessVariables } from '../../system/process-variables.js';
import { SECOND, within } from '../../system/time.js';
import type { Credentials, Plan, StepOf } from '../types.js';

/** The role of the container or the instance that awsenv runs on. */
export async function fromMachine({ source, origin }: StepOf<'machine'>, { context }: Plan): Promise<Credentials> {
  const refuse = (why: string) =>
    failureAt(
      origin,
      `cannot get credentials from ${source}: ${why}`,
      'Run it where that source exists, or use source_profile.',
    );
  const isContainer = source === 'EcsContainer';
  if (!isContainer && context.variables.AWS_EC2_METADATA_DISABLED?.toLowerCase() === 'true') {
    throw refuse('AWS_EC2_METADATA_DISABLED is set');
  }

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
    throw refuse(/JSON|SecretAccessKey/.test(String(error)) ? 'its reply is unreadable' : reasonOf(error));
  }
}
