import type { Credentials } from '../../credentials/types.js';
import { renderProcess } from '../../launch/environment/export-formats.js';
import { identityAsSet } from '../../launch/environment/nesting.js';
import { readLaunchRecord } from '../../launch/record.js';
import { touchKeptFile } from '../../launch/private-config/kept-files.js';
import { renewLaunch } from '../../launch/renewal/renew-launch.js';
import { outsideOnly } from '../../profiles/only-folder.js';
import { withoutQuestions, withoutTerminal, type Context } from '../../system/context.js';
import { print, silenceNotices } from '../../system/terminal/output.js';

/**
 * The credential_process of a private config. `awsenv --credentials RECORD [--no-input] [--min-ttl SECONDS]` serves the
 * launch itself, and `awsenv --credentials RECORD --label NAME [--no-session] [--yes]` another label. A keeper's
 * RECORD is `-`, and comes on standard input.
 */
export async function run(context: Context, [recordFile, ...words]: string[]): Promise<void> {
  // The terminal, if there is one, belongs to the running command.
  silenceNotices();
  touchKeptFile(context, recordFile);
  print(`${renderProcess(await credentialsFor(context, recordFile, words)).join('\n')}\n`);
}

async function credentialsFor(caller: Context, recordFile: string | undefined, words: string[]): Promise<Credentials> {
  const [option, label = '', ...options] = words;
  // In an earlier release, a launch inside --only had a keeper of its own, which knows of no folder.
  const context = caller.only?.folder === '' && words.includes('--min-ttl') ? outsideOnly(caller) : caller;
  if (option === '--label' && !hasLostProfile(context, options)) {
    const { serveNamedLabel } = await import('../../launch/renewal/named-label.js');
    const named = { label, noSession: options.includes('--no-session'), yes: options.includes('--yes') };
    return serveNamedLabel(context, recordFile, named);
  }
  const record = readLaunchRecord(option === '--label' ? context.rawEnv.AWSENV_LAUNCH : recordFile);
  const request = words.at(-2) === '--min-ttl' ? { minTtl: Number(words.at(-1)), noFallback: true } : {};
  return renewLaunch(option === '--no-input' ? withoutQuestions(context) : withoutTerminal(context), record, request);
}

/** Under `--refresh`, a program without AWS_PROFILE tries an empty `[default]`, and has named nothing. */
function hasLostProfile({ rawEnv }: Context, options: string[]): boolean {
  const isRenewing = identityAsSet(rawEnv).keyId === '';
  return options.includes('--empty-default') && isRenewing && !rawEnv.AWS_PROFILE && !rawEnv.AWS_DEFAULT_PROFILE;
}
