// The credential_process lines that `use` and `import` wrote into the user's files.

import type { AwsFile } from '../profiles/formats/aws-file.js';
import type { IniSetting } from '../profiles/formats/aws-ini.js';
import { readHelperLine, type HelperLine } from '../profiles/helper-line.js';
import type { Context } from '../system/context.js';
import type { Origin } from '../system/errors.js';
import { changeTogether } from '../system/files/change-together.js';
import { callbackLine } from '../system/installation.js';
import { withDrafts } from './draft.js';

export type WrittenLine = NonNullable<HelperLine['written']> &
  Required<Origin> & { header: string; setting: IniSetting };

export function writtenLines({ file, sections }: AwsFile): WrittenLine[] {
  return sections.flatMap(({ header, settings }) =>
    settings.flatMap((setting) => {
      if (setting.key !== 'credential_process' || setting.continuation) return [];
      const { written } = readHelperLine(setting.value);
      return written ? { ...written, file, line: setting.line, header, setting } : [];
    }),
  );
}

/** Has the chosen lines call this awsenv, with their own words or with new ones. Gives the places of those lines. */
export function rewriteLines(
  context: Context,
  isChosen: (line: WrittenLine) => unknown,
  words?: string[],
): Promise<Origin[]> {
  return withDrafts(context, (...drafts) => {
    const rewritten = drafts.flatMap((draft) => {
      const chosen = writtenLines(draft.parsed).filter(isChosen);
      draft.apply(chosen.flatMap((one) => draft.rewriteValue(one.setting, callbackLine(context, words ?? one.words))));
      return chosen;
    });
    const changes = drafts.flatMap((draft) => draft.changes());
    changeTogether(context, changes);
    return rewritten;
  });
}
