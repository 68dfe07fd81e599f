// The private config of a launch that hands over keys, where that needs one.

import { isNarrowed } from '../../credentials/plan/policies.js';
import { pickSettings, type Settings } from '../../profiles/entry.js';
import { isIdentitySetting } from '../../profiles/settings.js';
import { clientSettings } from '../environment/client-settings.js';
import type { Launch } from '../types.js';
import type { LaunchRecord } from '../record.js';
import { isBeyondClients, ownNameOf, profileKindOf } from './client-view.js';
import { acquireConfigFile, keepRecord, type ConfigLease } from './kept-files.js';
import { PrivateConfig } from './private-config.js';
import type { Mode } from './profile-table.js';

/** Its `[default]` has the label's client settings. The identity of `[default]` stays, for the roles that source it. */
export async function acquirePrivateConfig(launch: Launch, record: LaunchRecord, mode: Mode): Promise<ConfigLease> {
  const { catalogue, plan } = launch;
  const config = await PrivateConfig.of(catalogue, mode);
  const settings = clientSettings(plan);
  const identity = pickSettings(config.settingsOf('default'), isIdentitySetting);
  const profiles = new Map<string, Settings>([['default', new Map([...identity, ...settings])]]);
  const name = ownNameOf(catalogue, plan);
  const callsAwsenv = name && (isNarrowed(plan) || isBeyondClients(profileKindOf(catalogue, name)));
  const recordFile = callsAwsenv ? keepRecord(launch, record) : '';
  if (callsAwsenv) profiles.set(name, config.withCredentialProcess(settings, [recordFile]));
  return acquireConfigFile(launch, 'config', () => config.content(profiles), recordFile);
}
