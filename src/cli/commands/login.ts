import { findSignIn } from '../../manage/sign-in/find.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { openStore } from '../../profiles/choose-store.js';
import { signInIfNeeded } from '../../sso/access.js';
import { tokenName } from '../../sso/portal.js';
import { OTHER_CLIENTS, signIn } from '../../sso/sign-in.js';
import { notice } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, options, words: [name] }: Arguments): Promise<void> {
  const catalogue = new Catalogue(context);
  const { store } = await openStore(catalogue);
  const access = await findSignIn(catalogue, name);
  const how = { useDeviceCode: options['use-device-code'], noBrowser: options['no-browser'] };
  await (options['if-needed'] ? signInIfNeeded : signIn)(access, how);
  notice(`signed in to ${tokenName(access.portal)}`);
  if (store.isEncrypted) notice(OTHER_CLIENTS);
}
