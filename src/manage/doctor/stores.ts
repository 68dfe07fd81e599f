import { existsSync } from 'node:fs';
import { quote } from 'shlex';
import type { Catalogue } from '../../profiles/catalogue.js';
import { chooseStore, openStore } from '../../profiles/choose-store.js';
import { isFormerDefault } from '../../profiles/default-profile.js';
import { settingOf } from '../../profiles/entry.js';
import { Keychain } from '../../profiles/places/keychain.js';
import { tokenName } from '../../sso/portal.js';
import { sharedTokenFile } from '../../sso/token-cache.js';
import type { Context } from '../../system/context.js';
import { describeOrigin, Failure, failureOrThrow } from '../../system/errors.js';
import { CAN_LIST_QUIETLY, readKeychain, readKeychainItem } from '../../system/keychain.js';
import { allSignIns } from '../sign-in/find.js';
import { problemOf, type Problem } from './report.js';

/** Also opens the key, without which the other checks would take an encrypted sign-in for none. */
export async function encryptionProblems(catalogue: Catalogue): Promise<Problem[]> {
  const opened = await openStore(catalogue).catch(failureOrThrow);
  const { encryptedFor } = chooseStore(catalogue).store;
  return [
    ...(opened instanceof Failure ? [problemOf(opened)] : []),
    ...(encryptedFor === 'home' ? plainTokens(catalogue) : []),
    ...(encryptedFor ? ignoredSettings(catalogue) : []),
  ];
}

function plainTokens(catalogue: Catalogue): Problem[] {
  return allSignIns(catalogue).flatMap(({ context, portal }) => {
    const file = sharedTokenFile(context, portal);
    if (!existsSync(file)) return [];
    return {
      what: `awsenv_encrypt is on, but a plain token for ${tokenName(portal)} is left in ${file}`,
      fix: `awsenv no longer reads it. Unless the AWS CLI needs it, run rm ${quote(file)}`,
    };
  });
}

function ignoredSettings({ aws }: Catalogue): Problem[] {
  return [...aws.config.entries(), ...aws.credentials.entries()].flatMap(([name, { settings }]) => {
    const setting = name !== 'default' && !isFormerDefault(name) && settingOf(settings, 'awsenv_encrypt');
    const what = setting && `${describeOrigin(setting)}: awsenv_encrypt has no effect here, but in [default] only`;
    return what ? { what, fix: 'Remove the line.' } : [];
  });
}

/** Labels are listed from memory, so only opening the keychain shows that it is locked or gone. */
export async function keychainProblems(context: Context, isWanted: (name: string) => boolean): Promise<Problem[]> {
  const names = new Keychain(context).names().filter(isWanted);
  if (names.length === 0) return [];
  if (!CAN_LIST_QUIETLY) {
    // macOS opens a window for each item that is read, and none for a name that it does not hold.
    await readKeychainItem(context, 'awsenv doctor');
    return [];
  }
  const items = await readKeychain(context);
  return names
    .filter((name) => !items.has(name))
    .map((name) => ({
      what: `${name} was stored in the keychain, which is locked or no longer holds it`,
      fix: `Unlock the keychain. If the key is gone for good, run awsenv remove ${quote(`keychain/${name}`)}`,
    }));
}
