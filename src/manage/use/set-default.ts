import type { Plan } from '../../credentials/types.js';
import { clientSettings } from '../../launch/environment/client-settings.js';
import { forAllRuns, saveEnv } from '../../launch/environment/saved-env.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { formerSettings, useMarks, useRecordFile } from '../../profiles/default-profile.js';
import { formatSetting, wholeValue } from '../../profiles/formats/aws-ini.js';
import { kindOf } from '../../profiles/settings.js';
import { Failure } from '../../system/errors.js';
import { changeTogether } from '../../system/files/change-together.js';
import { readBytes } from '../../system/files/read.js';
import { callbackLine, exportWords } from '../../system/installation.js';
import { catalogueOf, removeSetting, withDrafts, type Draft } from '../draft.js';
import { findUseBlock, formerNameToKeep, freeFormerName, moveDefaultAside, USE_COMMENT } from './former-default.js';
import { readUseRecord, type UseRecord } from './record.js';

/** Points `[default]` at the label. After a kill between two files the former default still holds, and a rerun finishes. */
export function useAsDefault(plan: Plan): Promise<void> {
  const { context } = plan;
  return withDrafts(context, (config, credentials) => {
    const files = () => ({ config: config.parsed, credentials: credentials.parsed });
    const recordFile = useRecordFile(config.file);
    const found = readUseRecord(recordFile);
    const earlier = findUseBlock(config) && found;
    const addedLineEnd = /[^\n]$/.test(config.parsed.text);
    const kept = formerNameToKeep(config, credentials, found);
    const former = kept ?? freeFormerName([config, credentials]);

    const moveAside = (draft: Draft) => {
      const headers = moveDefaultAside(draft, former);
      return headers.length > 0 || !kept ? headers : (found?.headers[draft.dialect] ?? []);
    };
    const headers = { config: moveAside(config), credentials: moveAside(credentials) };
    const written = blockSettings({ ...plan, defaults: formerSettings(files(), former) }, recordFile, former);
    writeBlock(config, written, earlier?.written ?? {});
    requireEffect(catalogueOf(context, config, credentials), plan.label);

    const record: UseRecord = {
      version: 1,
      surroundings: forAllRuns(saveEnv(context)),
      written,
      headers,
      createdConfig: earlier?.createdConfig ?? config.original === undefined,
      addedLineEnd: earlier?.addedLineEnd ?? addedLineEnd,
    };
    changeTogether(context, [
      { file: recordFile, before: readBytes(recordFile), after: Buffer.from(`${JSON.stringify(record, null, 2)}\n`) },
      ...config.changes(),
      ...credentials.changes(),
    ]);
  });
}

function blockSettings(plan: Plan, recordFile: string, former: string): Record<string, string> {
  const { label, context } = plan;
  return {
    ...useMarks(former),
    credential_process: callbackLine(context, exportWords(label, recordFile)),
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

function requireEffect(edited: Catalogue, label: string): void {
  if (edited.defaultTarget() === label) return;
  throw new Failure(
    `${label} would not become the default: other credentials under [default] or [DEFAULT] in ${edited.aws.config.file} would outrank it`,
    'Move them to a profile of their own. Nothing was changed.',
  );
}
