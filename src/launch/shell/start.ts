// The user's shell, started so that it loads the snippet after the user's own files.

import { join } from 'node:path';
import type { Plan } from '../../credentials/types.js';
import type { Context, Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { unlessUnwritable } from '../../system/errors.js';
import { pathOf } from '../../system/files/own-files.js';
import { encodeWord } from '../../system/files/text.js';
import { makePrivateFolder, replaceRuntimeFile } from '../../system/files/write.js';
import { userShell } from '../../system/processes/programs.js';
import { readPackageFile } from '../../system/runtime.js';
import { notice } from '../../system/terminal/output.js';
import { isTerminal } from '../../system/terminal/streams.js';
import { printable } from '../../system/terminal/wording.js';
import { START_COPY } from '../environment/nesting.js';
import { startCopyOf } from './label-copy.js';
import { programName, shellAt } from './shells.js';
import { warnOfLastWord } from './start-up-files.js';

interface Start {
  words: string[];
  environment: Variables;
}

export function shellStart(plan: Plan, launched: Variables, set: Variables): Start {
  const { context, title } = plan;
  const shell = userShell(context);
  // A snippet keeps the segment up to date. Any other shell's theme can still show this one.
  const environment: Variables = { ...launched, AWSENV_SEGMENT: segmentOf(launched) };
  const hasTerminal = isTerminal(0) && isTerminal(2);
  if (context.userEnv.AWSENV_HOOK === 'off') {
    if (hasTerminal) warnOfLastWord(context, shell, environment, false);
    // No snippet may come to remove this, so it has no copy of the keys. While it is there, doctor misses the snippet.
    return { words: [shell], environment: { ...environment, [START_COPY]: encodeWord({}) } };
  }
  if (!hasTerminal) return { words: [shell], environment };

  let limit = 'this kind of shell does not renew its credentials, unless launched with --refresh';
  try {
    const start = startShowingLabel(context, shell, environment);
    if (start) {
      warnOfLastWord(context, shell, environment, true);
      return start;
    }
  } catch (error) {
    unlessUnwritable(error);
    limit = 'nothing can be written here, so this shell renews its credentials only if its own files load the snippet';
  }
  notice(`this shell is in ${title}; type exit to leave it`);
  if (set.AWSENV_RENEW_AT) notice(limit);
  warnOfLastWord(context, shell, environment, false);
  return { words: [shell], environment };
}

function segmentOf({ SHELLSTACK = '', AWSENV_MARKS }: Variables): string {
  return printable(AWSENV_MARKS ? `${SHELLSTACK} ${AWSENV_MARKS}` : SHELLSTACK);
}

/** Undefined for a kind of shell that awsenv does not know. */
function startShowingLabel(context: Context, program: string, environment: Variables): Start | undefined {
  if (programName(program) === 'cmd') {
    // The prompt is set by a command, since cmd.exe or its AutoRun may replace an inherited PROMPT.
    return {
      words: [program, '/k', 'prompt', '%AWSENV_CMD_PROMPT%'],
      environment: { ...environment, AWSENV_CMD_PROMPT: cmdPrompt(context, environment) },
    };
  }
  const shell = shellAt(program);
  if (!shell) return undefined;
  const write = (name?: string, firstLine?: string) => writeStartFile(context, shell.extension, name, firstLine);
  const { words, variables } = shell.start({ context, environment, write });
  return {
    words: [program, ...words],
    environment: { ...environment, [START_COPY]: startCopyOf(environment), ...variables },
  };
}

/** Writes the snippet where the single executable can offer it too, with a start file beside it if that has a name. */
function writeStartFile(context: Context, extension: string, name?: string, firstLine = ''): string {
  const files = Object.entries({
    ...(name && { [name]: firstLine + readPackageFile(`shell/start.${extension}`) }),
    snippet: readPackageFile(`shell/awsenv.${extension}`),
  });
  const folder = pathOf(context, 'shellStart', digest(JSON.stringify(files)));
  makePrivateFolder(folder);
  for (const [file, text] of files) replaceRuntimeFile(context, join(folder, file), text);
  return join(folder, name ?? 'snippet');
}

/** What stands for each character that cmd.exe would act on. A prompt has no code for the last three. */
const CMD_CODES = new Map(
  Object.entries({
    '&': '$A',
    '|': '$B',
    '(': '$C',
    ')': '$F',
    '>': '$G',
    '<': '$L',
    ' ': '$S',
    '^': '?',
    '"': "'",
    '!': '?',
  }),
);

/** The prompt of cmd.exe. An outer launch's segment in it gives way to the longer one. */
function cmdPrompt({ userEnv, rawEnv }: Context, environment: Variables): string {
  const encode = (text: string) => [...text].map((character) => CMD_CODES.get(character) ?? character).join('');
  const segment = (variables: Variables) => encode(`${segmentOf(variables).replaceAll('$', '$$$$')} `);
  const [own, outer] = [encode(userEnv.PROMPT || '$P$G'), segment(rawEnv)];
  return segment(environment) + (userEnv.SHELLSTACK && own.startsWith(outer) ? own.slice(outer.length) : own);
}
