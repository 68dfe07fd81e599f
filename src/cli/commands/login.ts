import type { ExitStatus } from '../../launch/child/exit-status.js';
import { namedSignIn, signInsWithoutName } from '../../manage/sign-in/find.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { openStore } from '../../profiles/choose-store.js';
import { signInIfNeeded } from '../../sso/access.js';
import { tokenName } from '../../sso/portal.js';
import { OTHER_CLIENTS, signIn } from '../../sso/sign-in.js';
import { notice, report } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, options, words: [name] }: Arguments): Promise<ExitStatus> {
  const catalogue = new Catalogue(context);
  const { store } = await openStore(catalogue);
  const signIns = name === undefined ? await signInsWithoutName(catalogue) : [await namedSignIn(catalogue, name)];
  const how = { useDeviceCode: options['use-device-code'], noBrowser: options['no-browser'] };
  const start = options['if-needed'] || signIns.length > 1 ? signInIfNeeded : signIn;
  let failures = 0;
  for (const access of signIns) {
    try {
      await start(access, how);
      notice(`signed in to ${tokenName(access.portal)}`);
    } catch (error) {
      report(error);
      failures++;
    }
  }
  if (store.isEncrypted && failures < signIns.length) notice(OTHER_CLIENTS);
  return { status: failures > 0 ? 1 : 0 };
}
