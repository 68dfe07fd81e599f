import { quote } from 'shlex';
import { awsFilePath } from '../../profiles/places/config-and-credentials.js';
import type { Context } from '../../system/context.js';
import { IS_WINDOWS } from '../../system/platform.js';

/** A hint to run another tool on one of the user's profiles. In a private config it would find only a call of awsenv. */
export function hintToRun(context: Context, line: string): string {
  if (!context.rawEnv.AWSENV_LAUNCH_ID) return `Run ${line}`;
  if (IS_WINDOWS) return `In a terminal outside this launch, run ${line}`;
  return `Run env AWS_CONFIG_FILE=${quote(awsFilePath(context, 'config'))} ${line}`;
}
