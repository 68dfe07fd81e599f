// `export --save`: temporary keys in the credentials file, for tools that read nothing else.

import { isAwsKey } from '../../aws/keys.js';
import { accountOfCredentials } from '../../credentials/account.js';
import { watchMarks } from '../../credentials/cache/forgetting.js';
import { describeUnknown } from '../../credentials/guards/objection.js';
import { pinOf } from '../../credentials/guards/pin.js';
import { obtainCredentials } from '../../credentials/obtain.js';
import { portalsOf } from '../../credentials/plan/sources.js';
import type { Credentials, Plan, Request } from '../../credentials/types.js';
import { wantsLegacy } from '../../launch/environment/legacy-file.js';
import { cannotHold } from '../../launch/shell/syntax.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { flagOf } from '../../profiles/entry.js';
import { savedStamp, signInMark } from '../../profiles/saved-keys.js';
import {
  GUARD_FLAGS,
  KEY_ID,
  SAVED_STAMP,
  SECRET_KEY,
  SECURITY_TOKEN,
  SESSION_TOKEN,
} from '../../profiles/settings.js';
import { tokenName } from '../../sso/portal.js';
import { defined, type Context } from '../../system/context.js';
import { Failure, failureAt, failureOrThrow } from '../../system/errors.js';
import { changeTogether } from '../../system/files/change-together.js';
import { exposedWarning, isReadableByOthers } from '../../system/files/read.js';
import { notice, say } from '../../system/terminal/output.js';
import { formatTime } from '../../system/time.js';
import { withDrafts, type Draft } from '../draft.js';
import { noteSavedFile } from './files.js';
import { requireFreeName } from './name.js';
import { ACCOUNT, writeSection } from './section.js';

interface Wanted {
  label: string;
  request: Request;
  yes: boolean;
  /** The section to write. */
  name: string;
}

export async function saveKeys(catalogue: Catalogue, { label, request, yes, name }: Wanted): Promise<void> {
  const { context } = catalogue;
  // This comes before any code or sign-in is asked for, and once more under the lock.
  await requireFreeName(context, name);
  let isForgotten = () => false;
  const { plan, credentials } = await obtainCredentials(catalogue, label, request, yes, (wanted) => {
    refuseOwnSource(wanted, name);
    isForgotten = watchMarks(wanted);
  });
  const settings = await settingsFor(catalogue, plan, credentials);

  await withDrafts(context, async (_, draft) => {
    if (isForgotten()) throw new Failure('awsenv lock or logout has run meanwhile', 'Nothing was saved. Try again.');
    const pin = pinOf(await requireFreeName(context, name));
    if (pin && pin.value !== settings[ACCOUNT]) {
      const why = `${name} is pinned to account ${pin.value}, and these keys are in ${settings[ACCOUNT] ?? 'an unknown one'}`;
      throw failureAt(pin, why, 'Choose another name.');
    }
    writeSection(draft, name, Object.entries(settings));
    noteSavedFile(context, draft.file);
    savePrivately(context, draft);
    if (plan.context.store.isEncrypted) {
      notice(
        `encryption does not cover [${name}] in ${draft.file}: these keys are plain until awsenv lock removes them`,
      );
    }
  });
}

function refuseOwnSource({ chain, label }: Plan, name: string): void {
  if (!chain.path.some(({ uri }) => uri === `/${name}`)) return;
  throw new Failure(`cannot save as ${name}: ${label} gets its credentials from there`, 'Choose another name.');
}

async function settingsFor(
  catalogue: Catalogue,
  plan: Plan,
  credentials: Credentials,
): Promise<Record<string, string>> {
  const { accessKeyId, secretAccessKey, sessionToken, expiresAt } = credentials;
  if (!sessionToken || accessKeyId.startsWith('AKIA')) {
    throw new Failure(
      `--save writes only temporary keys, and ${plan.title} has given a long-term one`,
      "Leave out --no-session and awsenv_session = false. Another provider's key cannot be saved.",
    );
  }
  if (/[^!-~]/.test(accessKeyId + secretAccessKey + sessionToken)) throw cannotHold('ini', `the keys of ${plan.title}`);
  if (expiresAt === undefined) notice(`${plan.title} does not say when its keys end, so no end is saved`);
  const signIns = portalsOf(plan).map((portal) => signInMark(tokenName(portal)));
  // The section is a label too, and must be no way around this one's guards.
  const guards = GUARD_FLAGS.filter((key) => flagOf(plan.profile.settings, key));
  return defined({
    [KEY_ID]: accessKeyId,
    [SECRET_KEY]: secretAccessKey,
    [SESSION_TOKEN]: sessionToken,
    [SECURITY_TOKEN]: wantsLegacy(catalogue, plan) ? sessionToken : undefined,
    expiration: expiresAt === undefined ? undefined : formatTime(expiresAt),
    [ACCOUNT]: await accountToSave(plan, credentials),
    ...Object.fromEntries(guards.map((key) => [key, 'true'])),
    [SAVED_STAMP]: savedStamp(accessKeyId, secretAccessKey, { label: plan.profile.name, signIns }),
  });
}

async function accountToSave(plan: Plan, credentials: Credentials): Promise<string | undefined> {
  if (!isAwsKey(credentials.accessKeyId)) return undefined;
  const account = await accountOfCredentials(plan, credentials).catch(failureOrThrow);
  if (typeof account === 'string') return account;
  return void notice(`warning: ${describeUnknown(plan.title, account)}, so none is saved`);
}

function savePrivately(context: Context, draft: Draft): void {
  const { file } = draft;
  const wasOpen = isReadableByOthers(file);
  changeTogether(
    context,
    draft.changes().map((change) => ({ ...change, mode: wasOpen ? 0o600 : undefined })),
  );
  if (isReadableByOthers(file)) say(exposedWarning(file));
  else if (wasOpen) notice(`other users could read ${file}, so its mode is now 600`);
}
