// A switched shell has no launcher that would say at the end that its private config was edited. So its prompt asks
// awsenv whenever the config is newer than a stamp.

import { utimesSync } from 'node:fs';
import type { Context, Variables } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { pathOf } from '../../system/files/own-files.js';
import { replaceRuntimeFile } from '../../system/files/write.js';
import { tagOf } from '../../system/processes/owners.js';
import { SECOND } from '../../system/time.js';

/** Gives the snippet's variables. Both are empty where the label has no private config. */
export function watchConfig(context: Context, shellPid: number, env: Variables): Variables {
  const config = env.AWSENV_LAUNCH_ID && env.AWS_CONFIG_FILE;
  const watched = attempt(() => {
    if (!config) return undefined;
    const stamp = pathOf(context, 'live', `${tagOf(shellPid)}.stamp`);
    replaceRuntimeFile(context, stamp, '');
    // Some shells compare whole seconds.
    const past = new Date(Date.now() - 2 * SECOND);
    for (const file of [config, stamp]) utimesSync(file, past, past);
    return { config, stamp };
  });
  return watched ?? { config: '', stamp: '' };
}

export async function noticeEditedConfig(context: Context): Promise<void> {
  const { AWSENV_LAUNCH_ID, AWS_CONFIG_FILE } = context.rawEnv;
  if (!AWSENV_LAUNCH_ID) return;
  const { noticeEdit } = await import('../refresh/kept-files.js');
  attempt(() => noticeEdit(context, AWS_CONFIG_FILE));
}
