import { renderProcess } from '../../launch/export-formats.js';
import { readLaunchRecord } from '../../launch/record.js';
import { renewLaunch } from '../../launch/renewal.js';
import { print, silenceNotices } from '../../system/terminal/output.js';
import { forbidQuestions } from '../../system/terminal/terminal.js';

/** `awsenv --credentials RECORD`: the credential_process of a `--refresh` launch. */
export async function run([recordFile]: string[]): Promise<void> {
  // The terminal, if there is one, belongs to the running command.
  forbidQuestions();
  silenceNotices();
  print(`${renderProcess(await renewLaunch(readLaunchRecord(recordFile))).join('\n')}\n`);
}
