// After a profile has failed, the JavaScript and C++ SDKs go on to the launch's port, which is another account's.

import { request } from 'node:http';
import type { Context } from '../../system/context.js';
import { setFlag } from '../../system/files/flags.js';
import { SECOND } from '../../system/time.js';
import { portOfLaunch } from '../environment/nesting.js';

/** Has the port refuse its callers for a moment. It is told over the network, since a sandbox may let no file be written. */
export async function closePort(context: Context, launchId: string): Promise<void> {
  // A launcher of an earlier release looks only for this.
  setFlag(context, `a named profile failed in ${launchId}`);
  const { AWS_CONTAINER_AUTHORIZATION_TOKEN: authorization = '' } = context.rawEnv;
  const port = portOfLaunch(context.rawEnv);
  if (!port) return;
  await new Promise((resolve) => {
    const options = { method: 'DELETE', headers: { authorization }, agent: false, timeout: 5 * SECOND };
    request(port, options, resolve).on('error', resolve).on('timeout', resolve).end();
  });
}
