import { readPackageFile } from '../../system/runtime.js';
import { print } from '../../system/terminal/output.js';
import { SHELLS, usageFailure, type Arguments } from '../grammar.js';

export function run({ words: [shell = ''] }: Arguments): void {
  if (!SHELLS.includes(shell)) throw usageFailure('init', `there is no snippet for "${shell}"`);
  print(readPackageFile(`shell/awsenv.${shell === 'powershell' ? 'ps1' : shell}`));
}
