// The user's shell, started so that it loads the snippet after the user's own files.

import { basename, dirname, join } from 'node:path';
import { IDENTITY_VARIABLES } from '../credentials/identity-variables.js';
import type { Plan } from '../credentials/types.js';
import { defined, pickVariables, type Context, type Variables } from '../system/context.js';
import { digest } from '../system/digest.js';
import { inRuntimeFolder } from '../system/files/runtime-folder.js';
import { makePrivateFolder, replaceRuntimeFile } from '../system/files/write.js';
import { userShell } from '../system/processes/programs.js';
import { readPackageFile } from '../system/runtime.js';
import { notice } from '../system/terminal/output.js';
import { isTerminal } from '../system/terminal/streams.js';
import { printable } from '../system/terminal/wording.js';
import { quoteFish } from './shell-syntax.js';

interface Start {
  words: string[];
  environment: Variables;
}

export function shellStart(plan: Plan, environment: Variables, set: Variables): Start {
  const { context, title } = plan;
  const shell = userShell(context);
  if (context.variables.AWSENV_HOOK === 'off' || !isTerminal(0) || !isTerminal(2)) {
    return { words: [shell], environment };
  }
  const hooked = (words: string[], more?: Variables) => ({
    words: [shell, ...words],
    environment: { ...environment, ...keptVariables(plan, set), ...more },
  });
  const kind = /^(bash|zsh|fish|cmd)(-?[\d.]+)?(\.exe)?$/i.exec(basename(shell))?.[1]?.toLowerCase();
  switch (kind) {
    case 'bash':
      return hooked(['--rcfile', writeStartFile(context, kind, 'bashrc')]);
    case 'zsh': {
      const ZDOTDIR = dirname(writeStartFile(context, kind, '.zshenv'));
      return hooked([], defined({ ZDOTDIR, AWSENV_ZDOTDIR: environment.ZDOTDIR }));
    }
    case 'fish':
      return hooked(['--init-command', `source ${quoteFish(writeStartFile(context, kind, 'init.fish'))}`]);
    case 'cmd':
      // As a command, since cmd.exe or its AutoRun may replace an inherited PROMPT.
      return {
        words: [shell, '/k', 'prompt', '%AWSENV_CMD_PROMPT%'],
        environment: { ...environment, AWSENV_CMD_PROMPT: cmdPrompt(context, environment) },
      };
    default:
      notice(`this shell is in ${title}; type exit to leave it`);
      return { words: [shell], environment };
  }
}

/** Copies of what decides the account, for the start file to put back. A name with no copy is to be unset. */
function keptVariables({ region }: Plan, set: Variables): Variables {
  const isLabels = (name: string) => region !== undefined || !/^AWS_(DEFAULT_)?REGION$/.test(name);
  const copies = Object.entries(pickVariables(set, isLabels));
  return {
    AWSENV_KEEP: [...new Set([...IDENTITY_VARIABLES, ...copies.map(([name]) => name)])].join(' '),
    ...Object.fromEntries(copies.map(([name, value]) => [`AWSENV_KEEP_${name}`, value])),
  };
}

/** Writes the start file, with the snippet beside it, where the single executable can offer them too. */
function writeStartFile(context: Context, shell: string, name: string): string {
  const files = Object.entries({
    [name]: readPackageFile(`shell/start.${shell}`),
    snippet: readPackageFile(`shell/awsenv.${shell}`),
  });
  const folder = inRuntimeFolder(context, 'launches', `${shell}-${digest(JSON.stringify(files))}`);
  makePrivateFolder(folder);
  for (const [file, text] of files) replaceRuntimeFile(context, join(folder, file), text);
  return join(folder, name);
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

/** An outer launch's segment gives way to the longer one. */
function cmdPrompt({ variables }: Context, { SHELLSTACK = '' }: Variables): string {
  const encode = (text: string) => [...text].map((character) => CMD_CODES.get(character) ?? character).join('');
  const segment = (stack: string) => encode(`${printable(stack).replaceAll('$', '$$$$')} `);
  const [own, outer] = [encode(variables.PROMPT || '$P$G'), segment(variables.SHELLSTACK ?? '')];
  return segment(SHELLSTACK) + (variables.SHELLSTACK && own.startsWith(outer) ? own.slice(outer.length) : own);
}
