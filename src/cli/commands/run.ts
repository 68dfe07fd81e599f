import type { ExitStatus } from '../../launch/child/exit-status.js';
import { launch } from '../../launch/launch.js';
import { Catalogue } from '../../profiles/catalogue.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import type { Arguments } from '../grammar.js';
import { launchOptionsOf } from '../request.js';

export async function run({ context, options, words: [label], command }: Arguments): Promise<ExitStatus> {
  const launchOptions = launchOptionsOf(options);
  const { request } = launchOptions;
  const catalogue = new Catalogue(context);
  const chosen = label ?? (await (await import('../directory-choice.js')).labelOfDirectory(catalogue));
  if (chosen === undefined) {
    throw new Failure(
      'no label was named, and there is no .awsenv in this directory or above it',
      'Run awsenv LABEL -- COMMAND, or write  label = NAME  in a file named .awsenv.',
    );
  }
  // With --role-arn, it is the user who has chosen the account.
  if (label === undefined && !request.roleArn) request.isDirectoryLabel = true;
  if (command.length === 0) await rememberShell(context, chosen);
  return launch(catalogue, chosen, command, launchOptions).catch(async (error: unknown) => {
    throw (await import('../meant-command.js')).withMeantCommand(error, chosen);
  });
}

/** The picker offers the labels of recent shells first. */
async function rememberShell(context: Context, label: string): Promise<void> {
  const [{ isLabel }, { rememberLabel }] = [await import('../is-label.js'), await import('../recent-labels.js')];
  if (await isLabel(context, label)) rememberLabel(context, label);
}
