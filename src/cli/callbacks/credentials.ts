import { renderProcess } from '../../launch/export-formats.js';
import { touchKeptFile } from '../../launch/lasting-files.js';
import { readLaunchRecord } from '../../launch/record.js';
import { renewLaunch } from '../../launch/renewal.js';
import { withoutQuestions, withoutTerminal, type Context } from '../../system/context.js';
import { print, silenceNotices } from '../../system/terminal/output.js';

/** `awsenv --credentials RECORD`: the credential_process of a `--refresh` launch. */
export async function run(context: Context, [recordFile, manner]: string[]): Promise<void> {
  // The terminal, if there is one, belongs to the running command.
  silenceNotices();
  touchKeptFile(context, recordFile);
  const caller = manner === '--no-input' ? withoutQuestions(context) : withoutTerminal(context);
  print(`${renderProcess(await renewLaunch(caller, readLaunchRecord(recordFile))).join('\n')}\n`);
}
