import type { Plan } from '../../credentials/types.js';
import { clientSettings } from '../../launch/client-settings.js';
import { captureSurroundings } from '../../launch/surroundings.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { FORMER_DEFAULT, FORMER_MARK, USE_MARK, useIn } from '../../profiles/default-profile.js';
import { formatSetting, wholeValue } from '../../profiles/formats/aws-ini.js';
import { kindOf } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { attempt, Failure } from '../../system/errors.js';
import { replaceFile } from '../../system/files/write.js';
import { ownCommand } from '../../system/installation.js';
import { joinWords } from '../../system/processes/words.js';
import { Draft, removeSetting, withAwsFilesLocked } from '../draft.js';
import {
  findUseBlock,
  formerPreferences,
  freeFormerName,
  moveDefaultAside,
  ownDefaultSections,
  USE_COMMENT,
} from './former-default.js';
import { readUseRecord, useRecordFile, type UseRecord } from './record.js';

/** Points `[default]` at the label. Stopped between two files, the former default still holds, and a rerun finishes. */
export function useAsDefault(plan: Plan): Promise<void> {
  const { context } = plan;
  return withAwsFilesLocked(context, () => {
    const [config, credentials] = [new Draft(context, 'config'), new Draft(context, 'credentials')];
    const recordFile = useRecordFile(config.file);
    const earlier = findUseBlock(config) && readUseRecord(recordFile);
    const addedLineEnd = /[^\n]$/.test(config.parsed.text);
    const kept = formerNameToKeep(config, credentials, earlier);
    const former = kept ?? freeFormerName([config, credentials]);

    const moveAside = (draft: Draft) => {
      const headers = moveDefaultAside(draft, former);
      return headers.length > 0 || !kept ? headers : (earlier?.headers[draft.dialect] ?? []);
    };
    const headers = { config: moveAside(config), credentials: moveAside(credentials) };
    const written = blockSettings(
      { ...plan, defaults: formerPreferences([config, credentials], former) },
      recordFile,
      former,
    );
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

/** A second `use` keeps the former default's name, unless `aws configure` has since written a new default. */
function formerNameToKeep(config: Draft, credentials: Draft, earlier: UseRecord | undefined): string | undefined {
  const former = useIn(config.parsed)?.former;
  if (!former || ownDefaultSections(config).length > 0) return undefined;
  const wasStoppedMidway = earlier?.headers.credentials.length !== 0 && !credentials.parsed.entry(former);
  return ownDefaultSections(credentials).length === 0 || wasStoppedMidway ? former : undefined;
}

function blockSettings(plan: Plan, recordFile: string, former: string): Record<string, string> {
  const { label, context } = plan;
  const options = ['-F', 'process', '--yes', '--context', recordFile];
  const words = label.startsWith('-') ? [...options, '--', label] : [label, ...options];
  return {
    ...(former === FORMER_DEFAULT ? { [USE_MARK]: '1' } : { [USE_MARK]: '2', [FORMER_MARK]: former }),
    credential_process: joinWords([...ownCommand(context), 'export', ...words]),
    ...Object.fromEntries([...clientSettings(plan)].map(([key, { value }]) => [key, value])),
  };
}

/** What the user has added to an earlier block stays, unless the new label sets it too, or it is an endpoint. */
function writeBlock(config: Draft, settings: Record<string, string>, earlier: Record<string, string>): void {
  const lines = Object.entries(settings).flatMap(([key, value]) => formatSetting(key, value));
  const block = findUseBlock(config);
  if (!block) return config.apply([config.append([['[default]', USE_COMMENT, ...lines]])]);
  const outdated = block.settings.filter(
    (one) => Object.hasOwn(settings, one.key) || kindOf(one.key) === 'endpoint' || earlier[one.key] === wholeValue(one),
  );
  config.apply([{ line: block.settings[0]?.line ?? 0, remove: 0, insert: lines }, ...outdated.map(removeSetting)]);
}

function requireEffect(context: Context, config: Draft, credentials: Draft, label: string): void {
  if (new Catalogue(context, { config: config.parsed, credentials: credentials.parsed }).defaultTarget() === label) {
    return;
  }
  throw new Failure(
    `${label} would not become the default: other credentials under [default] or [DEFAULT] in ${config.file} would outrank it`,
    'Move them to a profile of their own. Nothing was changed.',
  );
}
