import type { ExitStatus } from '../../launch/child/exit-status.js';
import { launch } from '../../launch/launch.js';
import { Catalogue } from '../../profiles/catalogue.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { say } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';
import { onlyOf, requestOf } from '../request.js';

export async function run({ context, options, words: [label], command }: Arguments): Promise<ExitStatus> {
  const { yes = false, refresh = false, exec = false } = options;
  const launchOptions = { request: requestOf(options), yes, refresh, only: onlyOf(context, options), exec };
  const chosen = label ?? (await labelOfDirectory(context));
  if (command.length === 0) await rememberShell(context, chosen);
  return launch(new Catalogue(context), chosen, command, launchOptions).catch(async (error: unknown) => {
    throw (await import('../meant-command.js')).withMeantCommand(error, chosen);
  });
}

/** The picker offers the labels of recent shells first. */
async function rememberShell(context: Context, label: string): Promise<void> {
  const [{ isLabel }, { rememberLabel }] = [await import('../is-label.js'), await import('../recent-labels.js')];
  if (await isLabel(context, label)) rememberLabel(context, label);
}

async function labelOfDirectory({ cwd }: Context): Promise<string> {
  const found = cwd && (await import('../../profiles/directory-label.js')).findDirectoryLabel(cwd);
  if (!found) {
    throw new Failure(
      'no label was named, and there is no .awsenv in this directory or above it',
      'Run awsenv LABEL -- COMMAND, or write  label = NAME  in a file named .awsenv.',
    );
  }
  // Even --quiet shows this line, since a file that came with a clone must not choose an account silently.
  say(`using ${found.label}, from ${found.file}`);
  return found.label;
}
