import type { Context } from '../system/context.js';
import { attempt, Failure, failureAt } from '../system/errors.js';
import { removeFile } from '../system/files/live-files.js';
import { filesOf } from '../system/files/own-files.js';
import { inHome } from '../system/files/paths.js';
import { readText } from '../system/files/read.js';
import { Store, type StoreContext } from '../system/store.js';
import { Catalogue } from './catalogue.js';
import { FORMER_DEFAULT, isFormerDefault } from './default-profile.js';
import { flagOf, meansFalse, meansTrue } from './entry.js';
import { AwsFile } from './formats/aws-file.js';
import type { AwsFiles } from './places/config-and-credentials.js';

const SETTING = 'awsenv_encrypt';
const SET_TO_TRUE = /^[ \t]*awsenv_encrypt[ \t]*[=:][ \t]*(true|yes|on|1)\b/im;

const stores = new WeakMap<AwsFiles, Store>();
const contexts = new WeakMap<Catalogue, StoreContext>();

/** The catalogue's context, with the store that `awsenv_encrypt` and AWSENV_ENCRYPT choose. The keychain stays closed. */
export function chooseStore(catalogue: Catalogue): StoreContext {
  const known = stores.get(catalogue.aws);
  const store = known ?? new Store(encryptionScope(catalogue));
  if (!known && store.encryptedFor === 'home') filesOf(catalogue.context, 'credentials').forEach(removeFile);
  stores.set(catalogue.aws, store);
  const context = contexts.get(catalogue) ?? { ...catalogue.context, store };
  contexts.set(catalogue, context);
  return context;
}

/** The same, ready for secrets to be read and written. */
export async function openStore(catalogue: Catalogue): Promise<StoreContext> {
  const context = chooseStore(catalogue);
  if (context.store.isEncrypted) await context.store.open(context);
  else refuseMisplacedEncryption(catalogue);
  return context;
}

/**
 * Which runs must keep their secrets out of plain files. Labels share sessions, so only `[default]` can say so. In the
 * home's config it holds for every run, and in another config for those that read it.
 */
function encryptionScope(catalogue: Catalogue): Store['encryptedFor'] {
  const { context, aws } = catalogue;
  // Nothing is cached there, and a sandbox may hide the keychain.
  if (context.only) return undefined;
  const isByVariable = isSetByVariable(context);
  const file = inHome(context, '.aws', 'config');
  const text = aws.config.file === file ? undefined : attempt(() => readText(file));
  if (text === undefined) return isSetInDefault(catalogue) ? 'home' : isByVariable ? 'run' : undefined;
  const home = () => new Catalogue(context, { ...aws, config: new AwsFile(file, 'config', text) });
  if (text.toLowerCase().includes(SETTING) && isSetInDefault(home())) return 'home';
  return isByVariable || isSetInDefault(catalogue) ? 'run' : undefined;
}

/** `use` moves the user's `[default]` aside, perhaps more than once. The setting holds in each of those sections. */
function isSetInDefault(catalogue: Catalogue): boolean {
  const { config, credentials } = catalogue.aws;
  const files = [config, credentials];
  const formers = files.flatMap((file) => (file.text.includes(FORMER_DEFAULT) ? file.names() : []));
  return ['default', ...formers.filter(isFormerDefault)].some(
    (name) =>
      files.some((file) => file.sectionsOf(name).length > 0) && flagOf(catalogue.inAwsFiles(name).settings, SETTING),
  );
}

/** The variable can only turn encryption on, so that no script can undo what a team's config asks for. */
function isSetByVariable({ userEnv: { AWSENV_ENCRYPT: value = '' } }: Context): boolean {
  if (value === '' || meansFalse(value)) return false;
  if (meansTrue(value)) return true;
  throw new Failure('AWSENV_ENCRYPT is neither 1 nor 0', 'Set AWSENV_ENCRYPT=1, or unset it.');
}

/** Call it where encryption is off: whoever wrote the setting elsewhere believes that it is on. */
function refuseMisplacedEncryption({ aws }: Catalogue): void {
  for (const { file, text } of [aws.config, aws.credentials]) {
    const found = text.includes(SETTING) ? SET_TO_TRUE.exec(text) : null;
    if (!found) continue;
    throw failureAt(
      { file, line: text.slice(0, found.index).split('\n').length },
      `${SETTING} has no effect here: labels share sessions and sign-ins, so it stands in [default] only`,
      `Move the line to [default] in ${aws.config.file}, or remove it.`,
    );
  }
}
