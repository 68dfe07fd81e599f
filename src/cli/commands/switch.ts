import { SHELLS } from '../../launch/shell/shells.js';
import { Failure } from '../../system/errors.js';
import { alignColumns } from '../../system/terminal/table.js';

/** No program can change its parent's variables, so `switch` and `renew` work through the snippet and `--shell`. */
export function run(): never {
  const lines = alignColumns(Object.values(SHELLS).map(({ initFile, initLine }) => [initFile, initLine]));
  throw new Failure(
    "switch and renew need awsenv's snippet, which this line did not reach",
    [
      'Run the line for your shell, and put it at the end of its start-up file:',
      ...lines.map((line) => `  ${line}`),
      'Then type awsenv itself, with no path, alias or function in between.',
      "In any other shell, and in PowerShell's Constrained Language Mode, awsenv LABEL starts a new one.",
    ].join('\n'),
  );
}
