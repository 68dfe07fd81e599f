// The one reader of a helper's command line, such as a credential_process: which labels it names, and for which tool.

import { isAbsolute } from 'node:path';
import { scan, valuesOf } from '../system/command-line/scan.js';
import { exportWords } from '../system/installation.js';
import { splitCommand } from '../system/processes/words.js';

/** One call of a tool that takes a label. */
export interface Call {
  tool: 'awsenv' | 'aws-vault' | 'aws';
  label: string;
  /** The tool prints the label's credentials, and runs no command with them. */
  isExport?: boolean;
  noSession?: boolean;
  /** In the line of `use`: its record. */
  recordFile?: string;
}

export interface HelperLine {
  /** The program, then each argument, then each piece of one such as `--file=x` or the script of `sh -c`. */
  pieces: string[];
  /** Those inside a script too. */
  calls: Call[];
  /** The call whose credentials the line gives unchanged. */
  exported?: Call;
  /** Every label that the line may need. Of an unknown helper, any argument may be one. */
  labels: string[];
  /** The line is in the very form that `use` or `import` gave it. `programFiles` are the executable, or Node and the script. */
  written?: { programFiles: string[]; words: string[]; call: Call };
}

const AWSENV = /^([^=]*[/\\])?awsenv([-_@][^/\\]*)?(\.(c?js|exe|cmd|ps1))?$/;
const AWS_VAULT = /(^|[/\\])aws-vault(\.exe)?$/;
const AWS_CLI = /(^|[/\\])aws(\.exe)?$/;

const linesRead = new Map<string, HelperLine>();

export function readHelperLine(line = ''): HelperLine {
  const known = linesRead.get(line);
  if (known) return known;
  const words = splitCommand(line) ?? [];
  const pieces = [...new Set([...words, ...words.slice(1).flatMap((word) => word.match(/[^\s=;|&<>()'"]+/g) ?? [])])];
  const written = readWritten(words);
  const direct = written ? [written.call] : callsIn(words, false);
  const [first] = direct;
  // In front of aws-vault, `env` may choose another vault.
  const exported = first?.isExport && (first.tool === 'awsenv' || AWS_VAULT.test(words[0] ?? '')) ? first : undefined;
  const calls = [...direct, ...commandsInScripts(words).flatMap((command) => callsIn(command, first !== undefined))];
  const labels = [...new Set([...(exported ? [] : pieces.slice(1)), ...calls.map(({ label }) => label)])];
  const read = { pieces, calls, exported, labels, written };
  linesRead.set(line, read);
  return read;
}

/** The label whose credentials the line has this tool print. */
export function exportedBy(tool: Call['tool'], line: string | undefined): Call | undefined {
  const { exported } = readHelperLine(line);
  return exported?.tool === tool ? exported : undefined;
}

/** The line with another name for a profile. Each spelling of the name is tried, and reading the result tells. */
export function renameProfile(line: string, from: string, to: string): string {
  // aws-vault keeps keys of its own under the name.
  const namesNew = ({ tool, label }: Call) => tool !== 'aws-vault' && [to, `/${to}`].includes(label);
  const uses = (text: string) => readHelperLine(text).calls.filter(namesNew).length;
  for (let at = line.indexOf(from); at >= 0; at = line.indexOf(from, at + 1)) {
    const renamed = line.slice(0, at) + to + line.slice(at + from.length);
    if (uses(renamed) > uses(line)) line = renamed;
  }
  return line;
}

/** awsenv knows its own lines by their form, whatever its program is called. */
function readWritten(all: string[]): HelperLine['written'] {
  const start = all.indexOf('export');
  const [programFiles, words] = [all.slice(0, start), all.slice(start)];
  const [call] =
    (start === 1 || start === 2) && programFiles.every((file) => isAbsolute(file)) ? awsenvCalls(words) : [];
  const isWritten = call && words.join('\0') === exportWords(call.label, call.recordFile).join('\0');
  return isWritten ? { programFiles, words, call } : undefined;
}

function commandsInScripts(words: string[]): string[][] {
  const scripts = words.slice(1).filter((word) => /aws.*\s/.test(word));
  const commands = scripts.flatMap((script) => script.replace(/\d*[<>]+&?\s*[^\s;|&)]+/g, '').split(/[;|&()`]/));
  return commands.map((command) => splitCommand(command) ?? []);
}

/** The call of the first tool among the words, then those in its command, where the AWS CLI has keys and needs no profile. */
function callsIn(words: string[], hasKeys: boolean): Call[] {
  const start = words.findIndex((word) => [AWSENV, AWS_VAULT, AWS_CLI].some((tool) => tool.test(word)));
  const [program = '', ...rest] = start < 0 ? [] : words.slice(start);
  if (AWSENV.test(program)) return awsenvCalls(rest);
  if (AWS_VAULT.test(program)) return [...awsVaultCalls(rest), ...callsIn(rest, true)];
  const options = rest.map((word, index) => (word === '--profile' ? `${word}=${rest[index + 1]}` : word));
  const inOption = options.findLast((word) => word.startsWith('--profile='))?.replace('--profile=', '');
  const inVariable = words.findLast((word) => /^AWS_(DEFAULT_)?PROFILE=/.test(word))?.replace(/\w+=/, '');
  const label = inOption ?? (hasKeys || rest.length < 2 ? undefined : (inVariable ?? 'default'));
  return label === undefined ? [] : [{ tool: 'aws', label }];
}

function awsenvCalls(argv: string[]): Call[] {
  const found = scan(argv);
  const command = argv.slice(found.commandStart ?? argv.length);
  const isExport = found.name === 'export';
  const labels = [...valuesOf(found, 'profile'), ...found.words, ...(isExport ? command : valuesOf(found, 'also'))];
  const noSession = valuesOf(found, 'no-session').length > 0;
  const [recordFile] = valuesOf(found, 'context');
  const calls = labels.map((label): Call => ({ tool: 'awsenv', label, isExport, noSession, recordFile }));
  return isExport ? calls : [...calls, ...callsIn(command, true)];
}

/** As in `aws-vault --prompt osascript export --format=json NAME`, or the older `exec NAME -j`. */
function awsVaultCalls(words: string[]): Call[] {
  const takesValue = (word = '') => /^-[^=]*$/.test(word) && !/^(-[jn]+|--(no-.*|json|debug|biometrics|))$/.test(word);
  const [verb, label, ...command] = words.filter((word, index) => word[0] !== '-' && !takesValue(words[index - 1]));
  const isExport = verb === 'export' || (verb === 'exec' && !words.includes('--') && command.length === 0);
  const noSession = words.includes('--no-session') || words.includes('-n');
  return label === undefined ? [] : [{ tool: 'aws-vault', label, isExport, noSession }];
}
