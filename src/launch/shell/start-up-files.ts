// Where no snippet comes after a shell's start-up files, they have the last word. awsenv can then only read them, and warn.

import { isAbsolute } from 'node:path';
import { isIdentityVariable } from '../../profiles/identity-variables.js';
import type { Context, Variables } from '../../system/context.js';
import { attempt } from '../../system/errors.js';
import { expandPath, inHome, pathFromVariable } from '../../system/files/paths.js';
import { readText } from '../../system/files/read.js';
import { notice } from '../../system/terminal/output.js';
import { readUndoRecord } from '../environment/undo-record.js';
import { replacedIdentity } from '../notices.js';
import { warnOfVariableSetAgain } from '../rivals.js';
import { configFolder, filesIn, programName, shellAt } from './shells.js';

const MOST_FILES = 50;
/** A word that stands where a command does. */
const COMMAND = String.raw`(?:^|[;&|{]|\b(?:then|else|do|and|or)\s)\s*`;
const SOURCED_FILE = new RegExp(String.raw`${COMMAND}(?:source|\.)\s+([^\s;&|]+)`, 'gm');
const EXEC_PROGRAM = new RegExp(
  String.raw`${COMMAND}(?:\w+=\S*\s+)*exec\s+(?:-\S+\s+)*(?![\d{]\S*[<>])([^\s;&|<>]+)`,
  'gm',
);
const ASSIGNED_NAME = /(?<![\w${])(\w+)=|\b(?:setenv|export|set(?: +-\w+)+) +(\w+)|env[.:](\w+) *=|\$(\w+) *=[^=]/g;

interface StartUpFile {
  path: string;
  /** Without its comments. */
  code: string;
}

/** A shell's start-up files, with those that they read by a plain path. */
export function readStartUpFiles(context: Context, program: string): StartUpFile[] {
  const paths = new Set(shellAt(program)?.startUpFiles(context) ?? usualFiles(context, programName(program)));
  const files: StartUpFile[] = [];
  for (const path of paths) {
    const code = (attempt(() => readText(path)) ?? '').replace(/(^|\s)#.*/g, '$1');
    files.push({ path, code });
    const sourced = [...code.matchAll(SOURCED_FILE)].map(([, word = '']) => unquote(word));
    for (const word of sourced.filter((one) => /^[~$]/.test(one) || isAbsolute(one))) {
      if (paths.size < MOST_FILES) paths.add(expandPath(context, word));
    }
  }
  return files;
}

export function loadsSnippet(files: StartUpFile[]): boolean {
  return files.some(({ code }) => /awsenv(?: init |\.)(?:bash|zsh|fish)/.test(code));
}

/** `getsSnippet` says that the launch loads it after the shell's files, which fails if they start another program. */
export function warnOfLastWord(context: Context, shell: string, environment: Variables, getsSnippet: boolean): void {
  const ofShell = readStartUpFiles(context, shell);
  const successors = ofShell.flatMap(({ code }) => [...code.matchAll(EXEC_PROGRAM)].map(([, word = '']) => word));
  const { given = {} } = readUndoRecord(environment) ?? {};
  const isLabels = (name: string) => isIdentityVariable(name) || name in given;
  for (const program of [...(getsSnippet ? [] : [shell]), ...successors.map(unquote)]) {
    const ofProgram = program === shell ? ofShell : readStartUpFiles(context, program);
    if (loadsSnippet(ofProgram)) continue;
    const setters = [...ofShell, ...ofProgram].filter(({ code }) => assignedNames(code).some(isLabels));
    for (const { path, code } of setters) {
      const names = assignedNames(code).filter(isLabels).join(' ');
      const where = programName(program) || program;
      notice(`warning: ${path} sets ${names}, and in ${where} nothing puts ${environment.AWSENV_LAUNCHED} back on top`);
    }
    // A file that only the shell can find may set it.
    const replaced = replacedIdentity(context, environment);
    if (replaced && setters.length === 0) warnOfVariableSetAgain(programName(program), replaced);
  }
}

/** Where a shell that awsenv does not know is likely to keep them. */
function usualFiles(context: Context, name: string): string[] {
  const folders = filesIn(configFolder(context, '')).filter((path) =>
    [name, `${name}shell`].includes(programName(path)),
  );
  const rcFiles = [name, ...(name.endsWith('csh') ? ['csh'] : [])].map((one) => inHome(context, `.${one}rc`));
  return [pathFromVariable(context, 'ENV') ?? [], rcFiles, folders.flatMap(filesIn)].flat();
}

function assignedNames(code: string): string[] {
  return [...new Set([...code.matchAll(ASSIGNED_NAME)].flatMap((match) => match.slice(1).filter(Boolean)))];
}

const unquote = (word: string) => word.replace(/["']/g, '');
