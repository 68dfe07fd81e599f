import type { Ending } from '../../launch/ending.js';
import { launch } from '../../launch/launch.js';
import { Catalogue } from '../../profiles/catalogue.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { say } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';
import { requestOf } from '../options.js';

export async function run({ context, options, words: [label], command }: Arguments): Promise<Ending> {
  const { yes = false, refresh = false, exec = false } = options;
  const launchOptions = { request: requestOf(options), yes, refresh, exec };
  const chosen = label ?? (await labelOfDirectory(context));
  return launch(new Catalogue(context), chosen, command, launchOptions).catch(async (error: unknown) => {
    throw (await import('../meant-command.js')).withMeantCommand(error, chosen);
  });
}

async function labelOfDirectory({ folder }: Context): Promise<string> {
  const found = folder && (await import('../../profiles/directory-label.js')).findDirectoryLabel(folder);
  if (!found) {
    throw new Failure(
      'no label was named, and there is no .awsenv in this directory or above it',
      'Run awsenv LABEL -- COMMAND, or write  label = NAME  in a file named .awsenv.',
    );
  }
  // Also under --quiet: a file that came with a clone must not choose an account unseen.
  say(`using ${found.label}, from ${found.file}`);
  return found.label;
}
