// Which labels are a team's: the copies of its profiles, and every profile of its sessions.

import { failureAt } from '../../system/errors.js';
import { valueOf, type Setting, type Settings } from '../entry.js';
import type { AwsFile } from '../formats/aws-file.js';
import { isSessionAt } from '../portal-address.js';
import { SESSION_STAMP, SYNC_STAMP } from '../settings.js';
import type { Team, TeamSession } from './record.js';

/** The stamp of a copy is `2:DIGEST:TEAM`. */
export function teamInStamp(stamp = ''): string | undefined {
  return stamp.split(':')[2];
}

/** Whether `sync` wrote the profile from a portal's list. */
export function isFromPortal(settings: Settings): boolean {
  return settings.has(SYNC_STAMP) && !teamInStamp(valueOf(settings, SYNC_STAMP));
}

/** Another config may have a session of that name for another portal. */
export function sessionOfTeam(team: Team, config: AwsFile, name: string): TeamSession | undefined {
  return team.sessions.find((one) => one.name === name && isSessionAt(config, name, one.startUrl));
}

export function isLabelOf(team: Team, config: AwsFile, settings: Settings): boolean {
  if (stampsOf(config, settings).some(({ value }) => teamInStamp(value) === team.name)) return true;
  return sessionOfTeam(team, config, valueOf(settings, 'sso_session') ?? '') !== undefined;
}

/** A config that has come from another machine may have a team's labels without their guards. */
export function refuseUnknownTeam(teams: Team[], config: AwsFile, name: string, settings: Settings): void {
  for (const stamp of stampsOf(config, settings)) {
    const team = teamInStamp(stamp.value);
    if (team === undefined || teams.some((one) => one.name === team)) continue;
    throw failureAt(
      stamp,
      `${name} comes from the folder of ${team}, whose guards are not known here`,
      'Run awsenv sync --from FOLDER. To keep the label without those guards, remove this line.',
    );
  }
}

/** Those of a profile and of its session. A section stays its team's when the user edits it. */
function stampsOf(config: AwsFile, settings: Settings): Setting[] {
  const session = config.entry(valueOf(settings, 'sso_session') ?? '', 'sso-session');
  return [settings.get(SYNC_STAMP), session?.settings.get(SESSION_STAMP)].filter((stamp) => stamp !== undefined);
}
