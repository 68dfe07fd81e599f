// An alias, a function or a script named `aws` can take the AWS CLI to another account, under a prompt that is true of
// the variables. awsenv cannot undo that, so it names it. The text is never shown, since it may hold a key.

import { Catalogue } from '../../profiles/catalogue.js';
import type { Context } from '../../system/context.js';
import { attempt, type Problem } from '../../system/errors.js';
import { readText, statFile } from '../../system/files/read.js';
import { findProgram } from '../../system/processes/programs.js';

const LONGEST_SCRIPT = 64 * 1024;
const CHOOSES_IDENTITY = /--profile|AWS_(DEFAULT_PROFILE|PROFILE|ACCESS_KEY_ID|CONFIG_FILE) *[= ]|\s--\s+\S*\baws\b/;
/** The shell's own words, which may stand in front of a command. */
const BEFORE_COMMAND = /^(\w+=.*|-.*|command|builtin|exec|env|noglob|nocorrect|time|if|then|else|do|and|or|!)$/;

/** `definition` is that of the shell's alias or function, as the snippet has found it. */
export function awsWrapperProblems(context: Context, definition = ''): Problem[] {
  const fix = 'Let it run the AWS CLI with no profile and no other launcher, or give it another name.';
  const body = definition.replace(/^\s*(alias aws=|function aws\b.*|aws ?\(\))/gm, '');
  const script = findProgram({ userEnv: context.rawEnv, cwd: context.cwd }, 'aws');
  const wrappers = [
    (choosesAccount(context, body) || passesAwsOn(body)) && 'the alias or function aws',
    // A version manager's script passes aws on too, so for a script that alone says nothing.
    script && choosesAccount(context, readShellScript(script)) && `the script ${script}`,
  ];
  return wrappers.flatMap((one) => (one ? { what: `${one} may take the AWS CLI to another account`, fix } : []));
}

function choosesAccount(context: Context, text: string): boolean {
  const code = text.replace(/^\s*#.*/gm, '');
  if (code.trim() === '') return false;
  const words = new Set(commandsIn(code).flatMap((command) => command.slice(1)));
  const labels = attempt(() => new Catalogue(context).declaredNames()) ?? [];
  return CHOOSES_IDENTITY.test(code) || labels.some((label) => label !== 'default' && words.has(label));
}

/** Whether another program is given `aws` to run. */
function passesAwsOn(code: string): boolean {
  return commandsIn(code).some(([program = '', ...words]) => !/\baws$/.test(program) && words.includes('aws'));
}

function commandsIn(code: string): string[][] {
  return code.split(/[;&|(){}\n]/).map((command) => {
    const words = command.split(/[\s"']+/).filter(Boolean);
    const start = words.findIndex((word) => !BEFORE_COMMAND.test(word));
    return start < 0 ? [] : words.slice(start);
  });
}

/** The AWS CLI itself is a binary or a Python script. */
function readShellScript(file: string): string {
  const isShort = (attempt(() => statFile(file))?.size ?? Infinity) <= LONGEST_SCRIPT;
  const text = (isShort && attempt(() => readText(file))) || '';
  return /^#!.*python/.test(text) || /\.(exe|cmd)$/i.test(file) ? '' : text;
}
