// aws-vault keeps its own copy of an imported key, and the first rotation ends that copy.

import type { Catalogue } from '../../profiles/catalogue.js';
import { findDependants } from '../../profiles/dependants.js';
import { settingOf, type Setting } from '../../profiles/entry.js';
import { readHelperLine } from '../../profiles/helper-line.js';
import { describeOrigin } from '../../system/errors.js';
import { joinWords } from '../../system/processes/words.js';
import { say } from '../../system/terminal/output.js';

export interface AwsVaultLine {
  /** The profile whose credential_process this is. */
  profile: string;
  line: Setting;
  /** The command that has awsenv give the same credentials. */
  replacement: string;
}

/** Each credential_process that asks aws-vault for the label, or for a role on its key. */
export async function findAwsVaultLines(catalogue: Catalogue, name: string): Promise<AwsVaultLine[]> {
  const dependantsOf = await findDependants(catalogue);
  const [labels, found] = [new Set([name]), new Map<string, AwsVaultLine>()];
  for (const label of labels) {
    const dependants = dependantsOf(label);
    for (const role of dependants) if (role.via === 'source_profile') labels.add(role.name);
    for (const profile of [label, ...dependants.map((one) => one.name)]) {
      const line = settingOf(catalogue.inAwsFiles(profile).settings, 'credential_process');
      const call = readHelperLine(line?.value).calls.find((one) => one.tool === 'aws-vault' && one.label === label);
      if (!line || !call) continue;
      const flags = call.noSession ? ['--no-session'] : [];
      const replacement = joinWords(['awsenv', 'export', label, '-F', 'process', ...flags]);
      found.set(profile, { profile, line, replacement });
    }
  }
  return [...found.values()];
}

export function warnOfAwsVaultLines(lines: AwsVaultLine[]): void {
  for (const { line, replacement } of lines) {
    say(`warning: ${describeOrigin(line)} runs aws-vault, whose copy of the key stops working at a rotation`);
    say(`write there:  credential_process = ${replacement}`);
  }
}
