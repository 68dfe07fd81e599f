// The checks of the calling shell: its variables, its program and its start-up files.

import { identityAsSet, labelInForce, START_COPY } from '../../launch/environment/nesting.js';
import { whyNotThisFolders } from '../../launch/shell/marks.js';
import { programName, shellAt, SHELLS } from '../../launch/shell/shells.js';
import { loadsSnippet, readStartUpFiles } from '../../launch/shell/start-up-files.js';
import { valueOf } from '../../profiles/entry.js';
import { isIdentityVariable } from '../../profiles/identity-variables.js';
import type { Listed } from '../../profiles/listing.js';
import type { Context } from '../../system/context.js';
import { IS_BASH_A_LOGIN_SHELL } from '../../system/platform.js';
import { findProgram, userShell } from '../../system/processes/programs.js';
import { outrankingVariables } from '../current.js';
import type { Problem } from './report.js';

export function variableProblems(context: Context, rows: Listed[]): Problem[] {
  const { rawEnv } = context;
  const outranked = rawEnv.AWSENV_LAUNCHED
    ? `the launch of ${rawEnv.AWSENV_LAUNCHED}`
    : '[default] for programs that awsenv does not start';
  const { keyId: AWS_ACCESS_KEY_ID, profile: AWS_PROFILE } = identityAsSet(rawEnv);
  const ofLaunch: Record<string, string | undefined> = { AWS_ACCESS_KEY_ID, AWS_PROFILE };
  const areKeysASource = () =>
    !rawEnv.AWSENV_LAUNCHED &&
    rows.some(({ profile }) => valueOf(profile.settings, 'credential_source') === 'Environment');
  return (labelInForce(context) ? [] : outrankingVariables(context))
    .filter((name) => rawEnv[name] !== ofLaunch[name] && !(name === 'AWS_ACCESS_KEY_ID' && areKeysASource()))
    .map((name) => {
      const names = name === 'AWS_ACCESS_KEY_ID' ? [name, 'AWS_SECRET_ACCESS_KEY', 'AWS_SESSION_TOKEN'] : [name];
      const now = ofLaunch[name] ? 'Launch the label again' : `Run ${unsetCommand(context, names)}`;
      return {
        what: `${name} is set, and outranks ${outranked}`,
        fix: `${now}, and take ${name} out of your shell's start-up files.`,
      };
    });
}

/** Variables that one tool puts before AWS's own. A launch leaves them, since they may be meant for another provider. */
const OF_ONE_TOOL: [tool: string, pattern: RegExp][] = [
  ['Serverless', /^AWS_[A-Z\d_]+_(PROFILE|ACCESS_KEY_ID)$/],
  ['rclone', /^RCLONE_S3_(ACCESS_KEY_ID|PROFILE)$/],
  ['Ansible', /^EC2_ACCESS_KEY$/],
];

export function toolVariableProblems(context: Context): Problem[] {
  const names = Object.keys(context.rawEnv).filter((name) => context.rawEnv[name] && !isIdentityVariable(name));
  return OF_ONE_TOOL.flatMap(([tool, pattern]) =>
    names
      .filter((name) => pattern.test(name))
      .map((name) => ({
        what: `${name} is set, and for ${tool} it outranks every launch`,
        fix: `Run ${unsetCommand(context, [name])}, and set it only for the commands that need it.`,
      })),
  );
}

function unsetCommand(context: Context, names: string[]): string {
  const program = userShell(context);
  if (programName(program) === 'cmd') return names.map((name) => `set "${name}="`).join(' & ');
  return (shellAt(program) ?? SHELLS.bash).unsetLine(names);
}

export async function folderProblems(context: Context): Promise<Problem[]> {
  const what = await whyNotThisFolders(context);
  return what ? [{ what, fix: "Switch to a label of this folder's, or leave the folder." }] : [];
}

export function shellProblems(context: Context): Problem[] {
  const shell = userShell(context);
  if (findProgram(context, shell)) return context.userEnv.AWSENV_HOOK === 'off' ? snippetProblems(context) : [];
  return [{ what: `the shell ${shell} cannot be run`, fix: 'Set SHELL to one that is installed.' }];
}

function snippetProblems(context: Context): Problem[] {
  const shell = shellAt(userShell(context));
  const files = shell ? readStartUpFiles(context, userShell(context)) : [];
  const isLoaded = context.rawEnv.AWSENV_SEGMENT && !context.rawEnv[START_COPY];
  if (!shell || !files[0] || isLoaded || loadsSnippet(files)) return [];
  const what = `AWSENV_HOOK is off and the shell snippet is not in ${files[0].path}, so the prompt shows no label`;
  const loginHint =
    IS_BASH_A_LOGIN_SHELL && files[0].path.endsWith('.bashrc')
      ? '\nTerminal starts bash as a login shell, so ~/.bash_profile needs: source ~/.bashrc'
      : '';
  return [{ what, fix: `Add at its end: ${shell.initLine}${loginHint}` }];
}
