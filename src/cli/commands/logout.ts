import type { ExitStatus } from '../../launch/child/exit-status.js';
import { removeSavedKeys } from '../../manage/saved-keys/remove.js';
import { allSignIns, logoutHint, namedSignIn } from '../../manage/sign-in/find.js';
import { signOut } from '../../manage/sign-in/sign-out.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { signInMark, type SavedFrom } from '../../profiles/saved-keys.js';
import { tokenName } from '../../sso/portal.js';
import { notice, report } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, words: [name] }: Arguments): Promise<ExitStatus> {
  const catalogue = new Catalogue(context);
  let status = 0;
  let wasSignedIn = false;
  const signIns = name === undefined ? allSignIns(catalogue) : [await namedSignIn(catalogue, name, logoutHint)];
  for (const access of signIns) {
    try {
      if (!(await signOut(access))) continue;
      notice(`signed out of ${tokenName(access.portal)}`);
    } catch (error) {
      report(error);
      status = 1;
    }
    wasSignedIn = true;
  }
  if (!wasSignedIn) notice('you were not signed in');
  const marks = signIns.map(({ portal }) => signInMark(tokenName(portal)));
  const isFromThem = (from: SavedFrom) => from.signIns.some((mark) => marks.includes(mark));
  const isRemoved = await removeSavedKeys(context, name === undefined ? undefined : isFromThem);
  return { status: isRemoved ? status : 1 };
}
