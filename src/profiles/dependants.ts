import { describeOrigin, type Origin } from '../system/errors.js';
import { groupBy } from '../system/group.js';
import { someOf } from '../system/terminal/wording.js';
import type { Catalogue } from './catalogue.js';
import { USE_VERSION_KEY } from './default-profile.js';
import type { Entry } from './entry.js';
import { readHelperLine } from './helper-line.js';
import { INCLUDE_SETTINGS } from './peer-settings.js';

export const NAMING_SETTINGS = ['source_profile', ...INCLUDE_SETTINGS];
export const HELPER_SETTINGS = ['credential_process', 'mfa_process', 'web_identity_token_process'];

/** A profile that needs another label, and the line that says so. */
export interface Dependant extends Origin {
  name: string;
  label: string;
  /** The setting that names the label, or `awsenv use` for the default that `use` wrote. */
  via: string;
}

/** `uri` is the label with the prefix of its place, as in `keychain/dev`. A label is not its own dependant. */
export type DependantsOf = (name: string, uri?: string) => Dependant[];

/** Reads every place once, with no question, and gives a function that answers for any number of labels. */
export async function findDependants(catalogue: Catalogue): Promise<DependantsOf> {
  const { aws } = catalogue;
  const entries = [
    ...aws.config.entries().values(),
    ...aws.credentials.entries().values(),
    ...(await catalogue.entriesElsewhere()),
  ];
  const byLabel = groupBy(entries.flatMap(needsOf), ({ label }) => label);
  return (name, uri = `/${name}`) =>
    [...new Set([name, uri].flatMap((label) => byLabel.get(label) ?? []))].filter((one) => one.name !== name);
}

/** As in `admin (source_profile, ~/.aws/config:7), default (awsenv use, ~/.aws/config:12) and 3 more`. */
export function describeDependants(dependants: Dependant[]): string {
  return someOf(dependants.map((one) => `${one.name} (${one.via}, ${describeOrigin(one)})`));
}

function needsOf({ name, settings }: Entry): Dependant[] {
  return [...NAMING_SETTINGS, ...HELPER_SETTINGS].flatMap((key) => {
    const setting = settings.get(key);
    // A command in an encrypted place is known only by its fingerprint.
    if (!setting?.value || setting.reveal) return [];
    const via = key === 'credential_process' && settings.has(USE_VERSION_KEY) ? 'awsenv use' : key;
    const labels = NAMING_SETTINGS.includes(key) ? [setting.value] : readHelperLine(setting.value).labels;
    return labels.map((label) => ({ name, label, via, file: setting.file, line: setting.line }));
  });
}
