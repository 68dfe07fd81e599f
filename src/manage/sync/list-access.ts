import { quote } from 'shlex';
import { isTransient, NetworkFailure } from '../../aws/network-failure.js';
import { Refusal } from '../../aws/refusal.js';
import { signInIfNeeded } from '../../sso/access.js';
import { discoverAssignments, type Assignments } from '../../sso/discovery.js';
import { tokenName } from '../../sso/portal.js';
import { Failure, withHint } from '../../system/errors.js';
import { notice, showProgress } from '../../system/terminal/output.js';
import { WHERE_REGION_IS } from './address.js';
import type { SyncedPortal } from './portals.js';

/** Signs in and lists the roles. `login` cannot reach a portal that is not in the config, so its hints name `sync`. */
export async function listAccess({ access, isNew }: SyncedPortal, useDeviceCode?: boolean): Promise<Assignments> {
  const { portal } = access;
  const syncIn = (region: string) => `awsenv sync ${quote(portal.startUrl)} --region ${region}`;
  try {
    showProgress('Listing accounts');
    if (isNew || useDeviceCode) {
      await signInIfNeeded(access, { useDeviceCode, command: isNew ? syncIn(portal.region) : undefined });
    }
    const found = await discoverAssignments(access);
    if (found.assignments.length === 0) {
      notice(`${tokenName(portal)} gives you no role; its administrator can assign one`);
    }
    return found;
  } catch (error) {
    if (!isNew) throw error;
    const advice = `If the URL is right, the region may not be ${portal.region}. ${WHERE_REGION_IS}\nThen run ${syncIn('REGION')}`;
    if (error instanceof Refusal && !isTransient(error.status)) throw new Failure(error.message, advice);
    throw error instanceof NetworkFailure ? withHint(error, advice) : error;
  } finally {
    showProgress('');
  }
}
