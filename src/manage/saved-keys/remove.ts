import { mentionsSavedKeys, type SavedFrom } from '../../profiles/saved-keys.js';
import type { Context } from '../../system/context.js';
import { describeOrigin, failureOrThrow } from '../../system/errors.js';
import { readText } from '../../system/files/read.js';
import { notice, report, say } from '../../system/terminal/output.js';
import { withCredentialsDraft, type Draft } from '../draft.js';
import { filesWithSavedKeys } from './files.js';
import { hasStamp, originOfSection, removeSections } from './section.js';

type IsMeant = (from: SavedFrom, name: string) => boolean;

/** For `lock` and `logout`. With no `isMeant`, all saved keys go. It reports each failure, and tells if there was none. */
export async function removeSavedKeys(context: Context, isMeant?: IsMeant): Promise<boolean> {
  let isDone = true;
  for (const file of filesWithSavedKeys(context).filter(mayHaveSavedKeys)) {
    const removing = withCredentialsDraft(context, (draft) => removeFrom(draft, isMeant), file);
    const failure = await removing.catch(failureOrThrow);
    if (!failure) continue;
    report(failure);
    say(`the saved keys stay in ${file}`);
    isDone = false;
  }
  return isDone;
}

/** Most files never had any, and must not make these commands fail by being broken or write-protected. */
function mayHaveSavedKeys(file: string): boolean {
  try {
    return mentionsSavedKeys(readText(file));
  } catch (error) {
    notice(`any saved keys stay: ${failureOrThrow(error).message}`);
    return false;
  }
}

function removeFrom(draft: Draft, isMeant?: IsMeant): undefined {
  const meant = draft.parsed.sections.filter(hasStamp).filter((section) => {
    const from = originOfSection(section);
    if (from) return isMeant?.(from, section.header) ?? true;
    const at = describeOrigin({ file: draft.file, line: section.line });
    if (!isMeant) say(`[${section.header}] stays (${at}), since its keys are no longer those that awsenv saved`);
    return false;
  });
  removeSections(draft, meant);
  draft.save();
  for (const { header } of meant) notice(`removed the saved keys of [${header}] from ${draft.file}`);
}
