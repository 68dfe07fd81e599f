// The user's shell, started so that it loads the snippet after the user's own files.

import { basename, dirname, join } from 'node:path';
import { IDENTITY_VARIABLES, PROFILE_VARIABLES } from '../../profiles/identity-variables.js';
import type { Plan } from '../../credentials/types.js';
import { defined, pickVariables, type Context, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { pathOf } from '../../system/files/own-files.js';
import { encodeWord } from '../../system/files/text.js';
import { makePrivateFolder, replaceRuntimeFile } from '../../system/files/write.js';
import { userShell } from '../../system/processes/programs.js';
import { readPackageFile } from '../../system/runtime.js';
import { notice } from '../../system/terminal/output.js';
import { isTerminal } from '../../system/terminal/streams.js';
import { printable } from '../../system/terminal/wording.js';
import { quoteFish } from './syntax.js';

interface Start {
  words: string[];
  environment: Variables;
}

export function shellStart(plan: Plan, launched: Variables, set: Variables): Start {
  const { context, title } = plan;
  const shell = userShell(context);
  // A snippet keeps the segment up to date. Any other shell's theme can still show this one.
  const environment: Variables = { ...launched, AWSENV_SEGMENT: printable(launched.SHELLSTACK ?? '') };
  if (context.userEnv.AWSENV_HOOK === 'off') {
    return { words: [shell], environment: { ...environment, AWSENV_NO_SNIPPET: '1' } };
  }
  if (!isTerminal(0) || !isTerminal(2)) return { words: [shell], environment };
  const withSnippet = (words: string[], more?: Variables) => ({
    words: [shell, ...words],
    environment: { ...environment, ...keptVariables(plan, set), ...more },
  });
  const kind = /^(bash|zsh|fish|pwsh|powershell|cmd)(-?[\d.]+)?(\.exe)?$/i.exec(basename(shell))?.[1]?.toLowerCase();
  switch (kind) {
    case 'bash':
      return withSnippet(['--rcfile', writeStartFile(context, kind, 'bashrc')]);
    case 'zsh': {
      const ZDOTDIR = dirname(writeStartFile(context, kind, '.zshenv'));
      return withSnippet([], defined({ ZDOTDIR, AWSENV_ZDOTDIR: environment.ZDOTDIR }));
    }
    case 'fish':
      return withSnippet(['--init-command', `source ${quoteFish(writeStartFile(context, kind, 'init.fish'))}`]);
    case 'pwsh':
    case 'powershell':
      // The execution policy may forbid a file, so its text is run. -Command comes after the user's profile.
      return withSnippet(
        ['-NoExit', '-Command', 'Invoke-Expression (Get-Content -Raw -LiteralPath $env:AWSENV_KEEP_START)'],
        { AWSENV_KEEP_START: writeStartFile(context, 'ps1', 'start') },
      );
    case 'cmd':
      // The prompt is set by a command, since cmd.exe or its AutoRun may replace an inherited PROMPT.
      return {
        words: [shell, '/k', 'prompt', '%AWSENV_CMD_PROMPT%'],
        environment: { ...environment, AWSENV_CMD_PROMPT: cmdPrompt(context, environment) },
      };
    default:
      notice(`this shell is in ${title}; type exit to leave it`);
      if (set.AWSENV_RENEW_AT) {
        notice('this kind of shell does not renew its credentials, unless launched with --refresh');
      }
      return { words: [shell], environment };
  }
}

/** Copies of what decides the account, for the start file to put back. A name with no copy is to be unset. */
function keptVariables({ context, region }: Plan, set: Variables): Variables {
  const belongsToLabel = (name: string) => region !== undefined || !/^AWS_(DEFAULT_)?REGION$/.test(name);
  const copies = Object.entries(pickVariables(set, belongsToLabel));
  // `switch --off` gives these back. The user's own keys must not reach the launched shell in any form.
  const own = pickVariables(context.userEnv, (name) => PROFILE_VARIABLES.includes(name));
  return {
    AWSENV_KEEP_MEMORY: encodeWord({ own, launcherFile: set.AWS_CREDENTIAL_FILE }),
    AWSENV_KEEP: [...new Set([...IDENTITY_VARIABLES, ...copies.map(([name]) => name)])].join(' '),
    ...Object.fromEntries(copies.map(([name, value]) => [`AWSENV_KEEP_${name}`, value])),
  };
}

/** Writes the start file, with the snippet beside it, where the single executable can offer them too. */
function writeStartFile(context: Context, extension: string, name: string): string {
  const files = Object.entries({
    [name]: readPackageFile(`shell/start.${extension}`),
    snippet: readPackageFile(`shell/awsenv.${extension}`),
  });
  const folder = pathOf(context, 'shellStart', digest(JSON.stringify(files)));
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

/** The prompt of cmd.exe. An outer launch's segment in it gives way to the longer one. */
function cmdPrompt({ userEnv }: Context, { SHELLSTACK = '' }: Variables): string {
  const encode = (text: string) => [...text].map((character) => CMD_CODES.get(character) ?? character).join('');
  const segment = (stack: string) => encode(`${printable(stack).replaceAll('$', '$$$$')} `);
  const [own, outer] = [encode(userEnv.PROMPT || '$P$G'), segment(userEnv.SHELLSTACK ?? '')];
  return segment(SHELLSTACK) + (userEnv.SHELLSTACK && own.startsWith(outer) ? own.slice(outer.length) : own);
}
