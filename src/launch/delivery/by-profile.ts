// What `--refresh` and `--only` share: the command gets no keys, and finds them through a profile.

import type { Plan } from '../../credentials/types.js';
import { identityFilesOf } from '../../profiles/identity-variables.js';
import type { Variables } from '../../system/context.js';
import { failureAt } from '../../system/errors.js';
import { settingVariables } from '../environment/setting-variables.js';
import type { Delivery } from '../types.js';

/** `files` are the variables that name the launch's own AWS files. */
export function profileVariables(plan: Plan, profile: string, files: Variables): Delivery {
  return {
    identity: {
      AWS_PROFILE: profile,
      // The Elastic Beanstalk CLI reads this in place of AWS_PROFILE, and would take [default] without it.
      AWS_EB_PROFILE: profile,
      AWSENV_FILES: identityFilesOf({ ...plan.context.userEnv, ...files, AWS_WEB_IDENTITY_TOKEN_FILE: '' }),
    },
    settings: {
      ...settingVariables(plan),
      ...files,
      // The JavaScript SDK v2 and the Go SDK v1 read no config without it.
      AWS_SDK_LOAD_CONFIG: '1',
      // After a failed renewal the JavaScript SDK would go on to the instance's own role.
      AWS_EC2_METADATA_DISABLED: 'true',
      // Rust's object_store has no such switch, so it gets a port on which nothing can listen.
      AWS_METADATA_ENDPOINT: 'http://127.0.0.1:0',
    },
  };
}

export function refuseEnvironmentKeys({ label, steps: [root] }: Plan): void {
  if (root?.kind !== 'keys' || !root.isFromEnvironment) return;
  throw failureAt(
    root.origin,
    `${label} cannot renew itself: its keys come from the environment, and awsenv never writes those down`,
    'Launch it without --refresh, --only and the settings that imply them, or give it a source_profile.',
  );
}
