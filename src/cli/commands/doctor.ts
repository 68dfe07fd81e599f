import type { ExitStatus } from '../../launch/child/exit-status.js';
import { missingProgram } from '../../manage/doctor/checks.js';
import { examine } from '../../manage/doctor/examine.js';
import { redact } from '../../manage/doctor/redact.js';
import { rewriteLines } from '../../manage/written-lines.js';
import { withoutQuestions } from '../../system/context.js';
import { describeOrigin } from '../../system/errors.js';
import { printLines, silenceNotices } from '../../system/terminal/output.js';
import { count } from '../../system/terminal/wording.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, options, words: [named] }: Arguments): Promise<ExitStatus> {
  // Notices would reach the output without being redacted.
  silenceNotices();
  const fixed = options.fix ? await rewriteLines(context, missingProgram) : [];
  const { sections, problems } = await examine(withoutQuestions(context), named);

  const indent = (line: string) => `  ${line}`;
  const lines = [
    ...fixed.map((origin) => `Fixed ${describeOrigin(origin)}: the line now calls this awsenv.`),
    ...(fixed.length > 0 ? [''] : []),
    ...sections.flatMap(({ title, facts }) => [title, ...facts.map(indent), '']),
    problems.length === 0 ? 'No problems found.' : `${count(problems.length, 'problem')}:`,
    ...problems.flatMap(({ what, fix }) => [`- ${what}`, ...fix.split('\n').map(indent)].map(indent)),
  ];
  printLines(lines.map((line) => redact(context, line)));
  return { status: problems.length === 0 ? 0 : 1 };
}
