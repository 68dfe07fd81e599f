import { SHELLS } from '../../launch/shell/shells.js';
import { SHELL_KINDS } from '../../system/command-line/command-words.js';
import { readPackageFile } from '../../system/runtime.js';
import { print } from '../../system/terminal/output.js';
import { usageFailure, type Arguments } from '../grammar.js';

export function run({ words: [word = ''] }: Arguments): void {
  const kind = SHELL_KINDS.find((one) => one === word);
  if (!kind) throw usageFailure('init', `there is no snippet for "${word}"`);
  print(readPackageFile(`shell/awsenv.${SHELLS[kind].extension}`));
}
