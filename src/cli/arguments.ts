// From the words of a line to what its command is given. A snippet's `switch` comes this way too.

import { isReservedWord } from '../system/command-line/command-words.js';
import { scan, type Scan } from '../system/command-line/scan.js';
import { withDialog, withoutQuestions, type Context } from '../system/context.js';
import { saveDesktopEnv } from '../system/files/save-desktop-env.js';
import { silenceNotices } from '../system/terminal/output.js';
import type { Arguments } from './grammar.js';
import { parse } from './parse.js';

/** A command word that is not reserved yields to a label of the same name. */
export async function scanLine(context: Context, argv: string[]): Promise<Scan> {
  const found = scan(argv);
  if (!found.name || isReservedWord(found.name)) return found;
  return (await (await import('./is-label.js')).isLabel(context, found.name)) ? scan(argv, found.name) : found;
}

/** Parses a line, and acts on the options that all commands share. */
export async function argumentsOf(context: Context, found: Scan, argv: string[]): Promise<Arguments> {
  const input = await parse(found.name ?? 'run', found, argv);
  if (input.options.quiet) silenceNotices();
  // The record of `use` may name another home, and neither `init` nor an awsenv inside `--only` may write.
  if (found.name !== 'init' && !context.only && !input.options.context) saveDesktopEnv(context);
  if (input.options['no-input']) return { ...input, context: withoutQuestions(context) };
  return { ...input, context: input.options.dialog ? withDialog(context, 'always') : context };
}
