import { quote } from 'shlex';
import { Catalogue } from '../../profiles/catalogue.js';
import { placeExportedBy } from '../../profiles/completeness.js';
import { storedNameOf } from '../../profiles/default-profile.js';
import { settingOf, type Entry } from '../../profiles/entry.js';
import type { AwsFile } from '../../profiles/formats/aws-file.js';
import type { IniSetting } from '../../profiles/formats/aws-ini.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import { KEY_ID, SECRET_KEY, SECURITY_TOKEN, SESSION_TOKEN } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { withLock } from '../../system/files/lock.js';
import { plainKeyCommand } from '../../system/installation.js';
import { notice, say } from '../../system/terminal/output.js';
import { confirmAction } from '../../system/terminal/questions.js';
import { count } from '../../system/terminal/wording.js';
import { Draft, removeSetting, withAwsFilesLocked } from '../draft.js';
import { checkKeyPair, checkNewLabel } from './add.js';
import { storeFor } from './find-stored.js';
import { chooseLabels, compareStored, importEach, type ImportTarget } from './importing.js';
import { keyPairIn } from './store.js';

/**
 * Moves long-term keys out of the plain credentials file. Each is stored and read back before its lines give way to a
 * credential_process, so at every moment one of the two has it. Gives the names that failed.
 */
export async function importFromCredentials(
  context: Context,
  labels: string[],
  target: ImportTarget,
): Promise<string[]> {
  const catalogue = new Catalogue(context);
  const { credentials } = catalogue.aws;
  const store = storeFor(context, target.gpg);
  const holders = credentials.names().filter((name) => isLongTermEntry(credentials.entry(name)));
  const isMoved = (name: string) => !holders.includes(name) && placeExportedBy(catalogue.inAwsFiles(name));
  const wanted = labels.filter((name) => !isMoved(name));
  const chosen = labels.length > 0 && wanted.length === 0 ? [] : chooseLabels(holders, wanted, credentials.file);
  const obstacles = new Map(chosen.map((name) => [name, obstacleTo(catalogue, name)]));
  for (const [name, why] of obstacles) if (why) say(`${name} stays in the file: ${why}`);
  const names = chosen.filter((name) => !obstacles.get(name));
  if (names.length > 0) {
    // Fails now if the store cannot be used.
    await store.has(storedNameOf(names[0] ?? ''));
    for (const name of names) say(`${name}: from ${credentials.file} to ${store.describe(storedNameOf(name))}`);
    const action = `Move ${count(names.length, 'key')}, and leave a credential_process in place of each`;
    await confirmAction(context, action, target.yes);
  }
  const failed = await importEach(names, (name) => moveKey(context, credentials, name, target));
  return [...failed, ...labels.filter((name) => obstacles.get(name))];
}

function isLongTermEntry(entry: Entry | undefined): boolean {
  const has = (key: string) => entry !== undefined && settingOf(entry.settings, key) !== undefined;
  return has(KEY_ID) && !has(SESSION_TOKEN) && !has(SECURITY_TOKEN);
}

/** Why AWS clients would not have the same rights with a credential_process in the key's place. */
function obstacleTo(catalogue: Catalogue, name: string): string | undefined {
  const { config, credentials } = catalogue.aws;
  const { settings } = catalogue.inAwsFiles(name);
  const rival = ['role_arn', 'login_session', 'credential_process'].find((key) => settingOf(settings, key));
  if (rival) return `beside its ${rival}, AWS clients would not use a stored key in the same way`;
  if (config.entry(name)?.settings.has(KEY_ID)) return `${config.file} has a key for it too`;
  return keySettingsOf(credentials, name).some(({ key }) => key === KEY_ID)
    ? undefined
    : 'its key is that of [DEFAULT]';
}

async function moveKey(context: Context, file: AwsFile, name: string, target: ImportTarget): Promise<void> {
  const storedName = storedNameOf(name);
  checkNewLabel(storedName);
  const pair = checkKeyPair(keyPairIn(file.entry(name), name, file.file), `the key of ${name}`);
  const store = storeFor(context, target.gpg);
  await withLock(context, `key ${store.uri(storedName)}`, async () => {
    const state = await compareStored(context, target, storedName, pair);
    if (state === 'other') {
      throw new Failure(
        `${name} stays in the file: ${store.describe(storedName)} has another key under that name`,
        `If that one is no longer needed:  awsenv remove ${quote(store.uri(storedName))}`,
      );
    }
    // A write that was cut short may have left the key, but not the note that it is there.
    await store.write(storedName, pair);
    if ((await compareStored(context, target, storedName, pair)) !== 'same') {
      throw new Failure(`${name} stays in the file: it did not read back from ${store.describe(storedName)}`);
    }
    await withAwsFilesLocked(context, () => replaceKeyLines(context, name, pair, store.uri(storedName)));
  });
  notice(`moved ${name} to ${store.describe(storedName)}`);
}

function replaceKeyLines(context: Context, name: string, pair: KeyPair, uri: string): void {
  const draft = new Draft(context, 'credentials');
  const present = keyPairIn(draft.parsed.entry(name), name, draft.file);
  if (present.accessKeyId !== pair.accessKeyId || present.secretAccessKey !== pair.secretAccessKey) {
    throw new Failure(
      `the key of ${name} has changed in ${draft.file} meanwhile, so it stays`,
      'Run the command again.',
    );
  }
  const [first, ...rest] = keySettingsOf(draft.parsed, name) as [IniSetting, ...IniSetting[]];
  const line = `credential_process = ${plainKeyCommand(context, uri)}`;
  draft.apply([draft.rewrite(first.line, (text) => `${/^\s*/.exec(text)?.[0]}${line}`), ...rest.map(removeSetting)]);
  draft.save();
}

function keySettingsOf(file: AwsFile, name: string): IniSetting[] {
  // Of two spellings of a header, only the one that counts is touched.
  const sections = file.sectionsOf(name);
  const header = sections.find(({ line }) => line === file.entry(name)?.line)?.header;
  const settings = sections.filter((section) => section.header === header).flatMap((section) => section.settings);
  return settings.filter(({ key }) => key === KEY_ID || key === SECRET_KEY);
}
