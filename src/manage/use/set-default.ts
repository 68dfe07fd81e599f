import { join as joinWords } from 'shlex';
import type { Plan } from '../../credentials/types.js';
import { captureSurroundings } from '../../launch/surroundings.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { FORMER_DEFAULT, USE_MARK } from '../../profiles/default-profile.js';
import { IDENTITY_SETTINGS, KNOWN_SETTINGS } from '../../profiles/entry.js';
import { formatSetting, wholeValue } from '../../profiles/formats/aws-ini.js';
import type { Context } from '../../system/context.js';
import { attempt, Failure, failureAt } from '../../system/errors.js';
import { replaceFile } from '../../system/files/write.js';
import { ownCommand } from '../../system/installation.js';
import { Draft, removeSetting, withAwsFilesLocked } from '../draft.js';
import { findUseBlock, formerPreferences, isUseBlock, moveDefaultAside, USE_COMMENT } from './former-default.js';
import { readUseRecord, useRecordFile, type UseRecord } from './record.js';

const BLOCK_VERSION = '1';

/** Points `[default]` at the label. Stopped between two files, the former default still holds, and a rerun finishes. */
export function useAsDefault(plan: Plan): Promise<void> {
  const { context } = plan;
  return withAwsFilesLocked(context, () => {
    const [config, credentials] = [new Draft(context, 'config'), new Draft(context, 'credentials')];
    const recordFile = useRecordFile(config.file);
    const isInUse = findUseBlock(config) !== undefined;
    const earlier = isInUse ? readUseRecord(recordFile) : undefined;
    const addedLineEnd = /[^\n]$/.test(config.parsed.text);

    const moveAside = (draft: Draft) => {
      refuseSecondFormerDefault(draft, isInUse);
      const headers = moveDefaultAside(draft);
      return headers.length > 0 ? headers : (earlier?.headers[draft.dialect] ?? []);
    };
    const headers = { config: moveAside(config), credentials: moveAside(credentials) };
    const written = blockSettings(config, plan, recordFile);
    writeBlock(config, written, earlier?.written ?? {});
    requireEffect(context, config, credentials, plan.label);

    const record: UseRecord = {
      version: 1,
      surroundings: captureSurroundings(context),
      written,
      headers,
      createdConfig: earlier?.createdConfig ?? config.original === undefined,
      addedLineEnd: earlier?.addedLineEnd ?? addedLineEnd,
    };
    replaceFile(context, recordFile, `${JSON.stringify(record, null, 2)}\n`);
    config.save();
    try {
      credentials.save();
    } catch (error) {
      attempt(() => replaceFile(context, config.file, config.original ?? ''));
      throw error;
    }
  });
}

function refuseSecondFormerDefault({ parsed, file }: Draft, isInUse: boolean): void {
  const [former] = parsed.sectionsOf(FORMER_DEFAULT);
  const hasOwnDefault = parsed.sectionsOf('default').some((section) => !isUseBlock(section));
  if (!former || (isInUse && !hasOwnDefault)) return;
  throw failureAt(
    { file, line: former.line },
    `the present default cannot be kept as ${FORMER_DEFAULT}, because that name is taken`,
    'Give that profile another name, then try again.',
  );
}

function blockSettings(config: Draft, { label, profile }: Plan, recordFile: string): Record<string, string> {
  const ofLabel = [...profile.settings].filter(([key]) => KNOWN_SETTINGS.has(key) && !IDENTITY_SETTINGS.has(key));
  const options = ['-F', 'process', '--yes', '--context', recordFile];
  const words = label.startsWith('-') ? [...options, '--', label] : [label, ...options];
  return {
    [USE_MARK]: BLOCK_VERSION,
    credential_process: joinWords([...ownCommand(), 'export', ...words]),
    ...Object.fromEntries([...formerPreferences(config), ...ofLabel.map(([key, { value }]) => [key, value] as const)]),
  };
}

/** What the user has added to an earlier block stays, unless the new label sets it too. */
function writeBlock(config: Draft, settings: Record<string, string>, earlier: Record<string, string>): void {
  const lines = Object.entries(settings).flatMap(([key, value]) => formatSetting(key, value));
  const block = findUseBlock(config);
  if (!block) return config.apply([config.append([['[default]', USE_COMMENT, ...lines]])]);
  const outdated = block.settings.filter(
    (one) => Object.hasOwn(settings, one.key) || earlier[one.key] === wholeValue(one),
  );
  config.apply([{ line: block.settings[0]?.line ?? 0, remove: 0, insert: lines }, ...outdated.map(removeSetting)]);
}

function requireEffect(context: Context, config: Draft, credentials: Draft, label: string): void {
  if (new Catalogue(context, { config: config.parsed, credentials: credentials.parsed }).defaultTarget() === label)
    return;
  throw new Failure(
    `${label} would not become the default: other credentials under [default] or [DEFAULT] in ${config.file} would outrank it`,
    'Move them to a profile of their own. Nothing was changed.',
  );
}
