// A switched shell has no launcher that would say at the end that its private config was edited. So its prompt asks
// awsenv whenever the config is newer than a stamp.

import { utimesSync } from 'node:fs';
import type { Context, Variables } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { pathOf } from '../../system/files/own-files.js';
import { replaceRuntimeFile } from '../../system/files/write.js';
import { tagOf } from '../../system/processes/owners.js';
import { SECOND } from '../../system/time.js';

/** Most labels have no private config, and their switch loads nothing for it. */
const keptFilesOf = ({ AWSENV_LAUNCH_ID }: Variables) =>
  AWSENV_LAUNCH_ID ? import('../private-config/kept-files.js') : undefined;

/** Gives the snippet's variables. Both are empty where there is nothing to watch. */
export async function watchConfig(context: Context, shellPid: number, env: Variables): Promise<Variables> {
  const { AWS_CONFIG_FILE: config = '' } = env;
  const isPrivate = (await keptFilesOf(env))?.isKept(context, config);
  const stamp = isPrivate ? attempt(() => writeStamp(context, shellPid, config)) : undefined;
  return stamp ? { config, stamp } : { config: '', stamp: '' };
}

function writeStamp(context: Context, shellPid: number, config: string): string {
  const stamp = pathOf(context, 'live', `${tagOf(shellPid)}.stamp`);
  replaceRuntimeFile(context, stamp, '');
  // Some shells compare whole seconds.
  const past = new Date(Date.now() - 2 * SECOND);
  for (const file of [config, stamp]) utimesSync(file, past, past);
  return stamp;
}

export async function noticeEditedConfig(context: Context): Promise<void> {
  const keptFiles = await keptFilesOf(context.rawEnv);
  attempt(() => keptFiles?.noticeEdit(context, context.rawEnv.AWS_CONFIG_FILE));
}
