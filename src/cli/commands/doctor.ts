import type { Ending } from '../../launch/ending.js';
import { examine } from '../../manage/doctor/examine.js';
import { redact } from '../../manage/doctor/redact.js';
import { withoutQuestions } from '../../system/context.js';
import { printLines, silenceNotices } from '../../system/terminal/output.js';
import { count } from '../../system/terminal/wording.js';
import type { Arguments } from '../grammar.js';
import { labelOrCurrent } from '../label-or-current.js';

export async function run({ context, words: [named] }: Arguments): Promise<Ending> {
  // They would go round the redaction.
  silenceNotices();
  const { sections, problems } = await examine(withoutQuestions(context), named, (catalogue) =>
    labelOrCurrent(catalogue, undefined),
  );

  const indent = (line: string) => `  ${line}`;
  const lines = [
    ...sections.flatMap(({ title, facts }) => [title, ...facts.map(indent), '']),
    problems.length === 0 ? 'No problems found.' : `${count(problems.length, 'problem')}:`,
    ...problems.flatMap(({ what, fix }) => [`- ${what}`, ...fix.split('\n').map(indent)].map(indent)),
  ];
  printLines(lines.map((line) => redact(context, line)));
  return { status: problems.length === 0 ? 0 : 1 };
}
