import type { Connection } from '../../aws/connection.js';
import { partitionOfArn, partitionOfRegion } from '../../aws/partitions.js';
import type { Settings } from '../../profiles/entry.js';
import type { Profile } from '../../profiles/profile.js';
import { isOptIn, isRegionName, soundRegionIn } from '../../profiles/region-names.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import type { HomeRegion, Step } from '../types.js';

export function homeRegionOf(steps: Step[], root: Profile): HomeRegion {
  const portalRegion = steps[0]?.kind === 'sso' ? steps[0].portal.region : undefined;
  const arn = steps.map(arnOf).find((text) => text?.startsWith('arn:'));
  const partition = portalRegion ? partitionOfRegion(portalRegion) : arn ? partitionOfArn(arn) : undefined;
  const region = [soundRegionIn(root.settings), portalRegion].find((one) => one && fitsPartition({ partition }, one));
  return { partition, region: region ?? (partition ?? partitionOfRegion()).defaultRegion };
}

function arnOf(step: Step): string | undefined {
  if (step.kind === 'login') return step.session;
  return 'roleArn' in step ? step.roleArn : 'mfa' in step ? step.mfa?.serial : undefined;
}

/** Whether a region lies in a chain's partition, as far as that partition is known. */
export function fitsPartition({ partition }: Pick<HomeRegion, 'partition'>, region: string): boolean {
  return !partition || partitionOfRegion(region) === partition;
}

/** The region of a label that names none: the user's variable, else `[default]`'s, its source's or the home region. */
export function inheritedRegion({ userEnv }: Context, home: HomeRegion, defaults: Settings, ofSource?: string): string {
  const name = userEnv.AWS_REGION ? 'AWS_REGION' : 'AWS_DEFAULT_REGION';
  if (userEnv[name] && !isRegionName(userEnv[name])) {
    throw new Failure(`the value of ${name} is not a region`, 'Unset it, or pass --region.');
  }
  return (
    [userEnv[name], soundRegionIn(defaults), ofSource].find((region) => region && fitsPartition(home, region)) ??
    home.region
  );
}

/** STS knows a caller only in the caller's partition, and only in the regions that are on for the caller's account. */
export function stsRegionFor(region: string, home: HomeRegion, [root]: Step[]): string {
  // A machine's own region may be the only one that it can reach, and a web identity has no account yet.
  const isLocal = root?.kind === 'machine' || root?.kind === 'web-identity';
  return !fitsPartition(home, region) || (isOptIn(region) && !isLocal) ? home.region : region;
}

/** A session of the global STS does not work in an opt-in region. One of us-east-1 does, and STS is always on there. */
export function fitForOptIn(connection: Connection): Connection {
  const { region, stsRegion, useGlobalSts, endpoints } = connection;
  const isGlobal = useGlobalSts && !endpoints.sts && partitionOfRegion(stsRegion) === partitionOfRegion();
  return isGlobal && isOptIn(region) && !isOptIn(stsRegion)
    ? { ...connection, stsRegion: 'us-east-1', useGlobalSts: false }
    : connection;
}
