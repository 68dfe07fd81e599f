import { Catalogue } from '../../profiles/catalogue.js';
import { placeExportedBy } from '../../profiles/completeness.js';
import { storedNameOf } from '../../profiles/default-profile.js';
import { describeDependants, findDependants } from '../../profiles/dependants.js';
import { settingOf, type Entry } from '../../profiles/entry.js';
import type { AwsFile } from '../../profiles/formats/aws-file.js';
import type { IniSetting } from '../../profiles/formats/aws-ini.js';
import { isSameKey, type KeyPair } from '../../profiles/places/keychain.js';
import { KEY_ID, SECRET_KEY, SECURITY_TOKEN, SESSION_TOKEN } from '../../profiles/settings.js';
import type { Context } from '../../system/context.js';
import { describeOrigin, Failure } from '../../system/errors.js';
import { callbackLine, exportWords } from '../../system/installation.js';
import { joinWords } from '../../system/processes/words.js';
import { notice, say } from '../../system/terminal/output.js';
import { confirmAction } from '../../system/terminal/questions.js';
import { count } from '../../system/terminal/wording.js';
import { removeSetting, withDrafts, type Draft } from '../draft.js';
import { checkKeyPair, checkNewLabel } from './checks.js';
import { storeFor } from './find-stored.js';
import { chooseLabels, importEach, type ImportTarget } from './importing.js';
import { holdsKey, storeWithProof } from './proof.js';
import { keyPairIn, withKeyLocked, type KeyStore } from './store.js';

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
  const { config, credentials } = catalogue.aws;
  const store = storeFor(context, target.gpg);
  const holders = [
    ...new Set(
      [credentials, config].flatMap((file) => file.names().filter((name) => isLongTermEntry(file.entry(name)))),
    ),
  ];
  const isMoved = (name: string) => !holders.includes(name) && placeExportedBy(catalogue.inAwsFiles(name));
  for (const name of labels.filter(isMoved)) notice(`${name} is stored already`);
  const wanted = labels.filter((name) => !isMoved(name));
  if (labels.length > 0 && wanted.length === 0) return [];
  const hint = holders.length > 0 ? `It has: ${holders.join(', ')}` : '';
  const chosen = chooseLabels(holders, wanted, credentials.file, hint);
  const obstacles = new Map(chosen.map((name) => [name, obstacleTo(catalogue, name)]));
  for (const [name, why] of obstacles) if (why) say(`${name} stays in the file: ${why}`);
  const names = chosen.filter((name) => !obstacles.get(name));
  if (names.length > 0) await confirmMoving(catalogue, store, names, target.yes);
  const failed = await importEach(names, (name) => moveKey(context, credentials, name, store));
  return [...failed, ...labels.filter((name) => obstacles.get(name))];
}

async function confirmMoving(catalogue: Catalogue, store: KeyStore, names: string[], yes: boolean): Promise<void> {
  await store.checkWritable();
  const dependantsOf = await findDependants(catalogue);
  for (const name of names) {
    const dependants = dependantsOf(name);
    const users = dependants.length > 0 ? `; needed by ${describeDependants(dependants)}` : '';
    say(`${name}: from ${catalogue.aws.credentials.file} to ${store.describe(storedNameOf(name))}${users}`);
  }
  const action = `Move ${count(names.length, 'key')}, and leave a credential_process in place of each`;
  await confirmAction(catalogue.context, action, yes);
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
  const inConfig = config.entry(name)?.settings.get(KEY_ID);
  if (inConfig) {
    return credentials.entry(name)?.settings.has(KEY_ID)
      ? `${describeOrigin(inConfig)} has a key for it too. Delete that one, and run this again`
      : `its key is in ${describeOrigin(inConfig)}. Move both its lines under [${name}] in ${credentials.file}, and run this again`;
  }
  return keySettingsOf(credentials, name).some(({ key }) => key === KEY_ID)
    ? undefined
    : 'its key is that of [DEFAULT]';
}

async function moveKey(context: Context, file: AwsFile, name: string, store: KeyStore): Promise<void> {
  const storedName = storedNameOf(name);
  checkNewLabel(storedName, `Rename its section in ${file.file}.`);
  const pair = checkKeyPair(plainKeyOf(file, name), `the key of ${name}`);
  await withKeyLocked(context, { store, name: storedName }, async () => {
    await store.checkWritable(storedName);
    if ((await store.has(storedName)) && !(await holdsKey(store, storedName, pair))) {
      throw new Failure(
        `${name} stays in the file: ${store.describe(storedName)} has another key under that name`,
        `If the stored key is the newer one, delete the key of ${name} in ${file.file}.\n` +
          `If the stored key is no longer needed:  awsenv remove ${joinWords([store.uri(storedName)])}`,
      );
    }
    // A key that is there is written again, since a run that was cut short may have left no note of its name.
    await storeWithProof(store, storedName, pair);
    await withDrafts(context, (_, draft) => replaceKeyLines(context, draft, name, pair, store.uri(storedName)));
  });
  notice(`moved ${name} to ${store.describe(storedName)}`);
}

function plainKeyOf(file: AwsFile, name: string): KeyPair {
  return keyPairIn(file.entry(name), name, file.file, `Write both ${KEY_ID} and ${SECRET_KEY} there.`);
}

function replaceKeyLines(context: Context, draft: Draft, name: string, pair: KeyPair, uri: string): void {
  if (!isSameKey(plainKeyOf(draft.parsed, name), pair)) {
    throw new Failure(
      `the key of ${name} has changed in ${draft.file} meanwhile, so it stays`,
      'Run the command again.',
    );
  }
  const call = `credential_process = ${callbackLine(context, exportWords(uri))}`;
  draft.apply(
    keySettingsOf(draft.parsed, name).map((setting, index) => {
      const text = draft.line(setting.line) ?? '';
      // A comment gets a line of its own, since behind a command it would be read as arguments.
      const kept = [/\s([#;].*)/.exec(text)?.[1], index === 0 && call].filter((line) => typeof line === 'string');
      return { ...removeSetting(setting), insert: kept.map((line) => `${/^\s*/.exec(text)?.[0]}${line}`) };
    }),
  );
  draft.save();
}

function keySettingsOf(file: AwsFile, name: string): IniSetting[] {
  // Of two spellings of a header, only the one that counts is touched.
  const sections = file.sectionsOf(name);
  const header = sections.find(({ line }) => line === file.entry(name)?.line)?.header;
  const settings = sections.filter((section) => section.header === header).flatMap((section) => section.settings);
  return settings.filter(({ key }) => key === KEY_ID || key === SECRET_KEY);
}
