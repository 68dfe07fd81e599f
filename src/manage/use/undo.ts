import {
  FORMER_DEFAULT,
  formerNameIn,
  laterValue,
  SHARED_SETTINGS,
  USE_VERSION_KEY,
  useIn,
  useRecordFile,
} from '../../profiles/default-profile.js';
import { formatSetting, lastLineOf, wholeValue, type IniSection } from '../../profiles/formats/aws-ini.js';
import { exportedBy } from '../../profiles/helper-line.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { changeTogether } from '../../system/files/change-together.js';
import { removeFinalLineEnd } from '../../system/files/line-edits.js';
import { removeFile } from '../../system/files/live-files.js';
import { notice } from '../../system/terminal/output.js';
import { removeLines, removeSetting, withDrafts, type Draft } from '../draft.js';
import { findUseBlock, moveDefaultBack, preferencesOf, USE_COMMENT } from './former-default.js';
import { readUseRecord, type UseRecord } from './record.js';

type Pairs = [key: string, value: string][];

/**
 * Takes back the lines that `use` wrote, and gives the former default's name if that name is now gone. Without the
 * record, a header may come back in another spelling.
 */
export function undoUse(context: Context): Promise<string | undefined> {
  return withDrafts(context, (config, credentials) => {
    const recordFile = useRecordFile(config.file);
    const record = readUseRecord(recordFile);
    const block = findUseBlock(config);
    const former = useIn(config.parsed)?.former ?? formerNameIn(record);
    const has = ({ parsed }: Draft, name: string) => parsed.sectionsOf(name).length > 0;
    if (!block && !(record && (has(config, former) || has(credentials, former)))) {
      removeFile(recordFile);
      throw new Failure(
        'there is nothing to undo: awsenv use has not set the default',
        'awsenv current shows what is in force.',
      );
    }

    const laterSettings = block ? removeBlock(config, block, record) : [];
    // A default that was written since then is a later edit too, and two cannot share the name.
    const isTaken = [config, credentials].some((draft) => has(draft, 'default') && has(draft, former));
    // The preferences lie under a name that stays aside, and the default that comes back should have them too.
    const needsPreferences = block && (isTaken || (former !== FORMER_DEFAULT && !has(config, former)));
    const preferences = needsPreferences ? preferencesOf(config, credentials, former) : [];
    if (!isTaken) {
      for (const draft of [config, credentials]) moveDefaultBack(draft, former, record?.headers[draft.dialect] ?? []);
    }
    setInDefault(config, [...preferences, ...laterSettings]);

    const isConfigOurs = record?.createdConfig && config.bytes.length === 0;
    const configChanges = config.changes().map((change) => (isConfigOurs ? { ...change, after: undefined } : change));
    changeTogether(context, [...credentials.changes(), ...configChanges]);
    removeFile(recordFile);
    notice(
      isTaken
        ? `the [default] that you have written since stays, and the former one stays as ${former}`
        : 'the default is as it was',
    );
    return isTaken ? undefined : former;
  });
}

/** Removes the `[default]` that `use` wrote, and gives the settings that the user has added to it or changed in it. */
function removeBlock(config: Draft, block: IniSection, record: UseRecord | undefined): Pairs {
  const lastLine = Math.max(...block.settings.map(lastLineOf));
  const endsFile = !config.line(lastLine + 1) && config.line(lastLine + 2) === undefined;
  const comment = config.line(block.line + 1) === USE_COMMENT ? [removeLines(block.line + 1, block.line + 1)] : [];
  config.apply([config.removeHeader(block.line), ...comment, ...block.settings.map(removeSetting)]);
  if (record?.addedLineEnd && endsFile) config.bytes = removeFinalLineEnd(config.bytes);

  const isOurs = ([key, value]: Pairs[number]) =>
    (!record && !SHARED_SETTINGS.includes(key)) ||
    key === USE_VERSION_KEY ||
    record?.written[key] === value ||
    (key === 'credential_process' && exportedBy('awsenv', value)?.recordFile !== undefined);
  return block.settings
    .map((setting): Pairs[number] => [setting.key, wholeValue(setting)])
    .filter((pair) => !isOurs(pair));
}

function setInDefault(config: Draft, pairs: Pairs): void {
  const settings = new Map<string, string>();
  const present = config.parsed.entry('default')?.settings;
  for (const [key, value] of pairs) {
    settings.set(key, laterValue(key, settings.get(key) ?? present?.get(key)?.value ?? '', value));
  }
  const lines = [...settings].flatMap(([key, value]) => formatSetting(key, value));
  const section = config.parsed.sectionsOf('default').at(-1);
  if (lines.length === 0) return;
  if (!section) return config.apply([config.append([['[default]', ...lines]])]);

  const replaced = section.settings.filter(({ key }) => settings.has(key)).map(removeSetting);
  // The lines go below the last setting, where no indented line can become part of a new value.
  const end = Math.max(section.line, ...section.settings.map(lastLineOf));
  config.apply([...replaced, { line: end + 1, remove: 0, insert: lines }]);
}
