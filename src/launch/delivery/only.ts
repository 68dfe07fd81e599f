// `--only`: one identity in a folder, and no place left open where a client would look for another.

import { withAccount } from '../../credentials/guards/same-account.js';
import { borrowedRegion } from '../../credentials/plan/alias.js';
import type { Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { configIn, servedLabels } from '../../profiles/only-folder.js';
import { KEEP, GRANTED_COLOR } from '../../profiles/settings.js';
import { defined, type Context, type OnlyLaunch, type ServedLabel, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { Failure, Unwritable, withHint } from '../../system/errors.js';
import { encodeWord } from '../../system/files/text.js';
import { report } from '../../system/terminal/output.js';
import { keptNames } from '../environment/bearer-tokens.js';
import { declaredEnv } from '../environment/label-env.js';
import { wantsLegacy } from '../environment/legacy-file.js';
import { bareNameOf } from '../private-config/client-view.js';
import { hasPackage, pythonRoots } from '../python-packages.js';
import { recordOf, type LaunchRecord } from '../record.js';
import { CredentialKeeper } from '../renewal/credential-keeper.js';
import type { Delivery, Launch, Obtained } from '../types.js';
import { profileVariables, refuseEnvironmentKeys } from './by-profile.js';
import { OnlyFiles } from './only-files.js';

export async function deliverByFolder(launch: Launch, record: LaunchRecord): Promise<Delivery> {
  const { catalogue, plan } = launch;
  // A launch inside another shares its folder, which the outer one renews.
  if (plan.context.only) return variablesFor(launch, plan.context.only);

  const also = await Promise.all(othersOf(launch).map(withRecord));
  const labels = [{ plan, credentials: launch.credentials, record }, ...also];
  for (const one of labels) refuseEnvironmentKeys(one.plan);
  const own = servedAs(catalogue, plan, record, reservedName(catalogue, plan));
  const others = also.map((one) => servedAs(catalogue, one.plan, one.record, bareNameOf(one.plan) ?? ''));
  const profiles = [
    { plan, names: [...new Set(['default', own.profile, bareNameOf(plan) ?? 'default'])] },
    ...also.map((one) => ({ plan: one.plan, names: [bareNameOf(one.plan) ?? ''] })),
  ];

  const files = withFolderHint(() => new OnlyFiles(plan.context, profiles));
  withFolderHint(() => labels.forEach(({ credentials }, number) => files.put(number, credentials)));
  const keepers = labels.map(
    (one, number) =>
      new CredentialKeeper(one, {
        serve: (credentials) => files.put(number, credentials),
        failed: ({ message, hint }) =>
          report(
            new Failure(
              `cannot renew ${one.plan.title}, and will keep trying: ${message}. Mend that outside this launch`,
              hint,
            ),
          ),
      }),
  );
  return {
    ...variablesFor(launch, { ...own, folder: files.folder, emptyFile: files.emptyFile, also: others }),
    end() {
      for (const keeper of keepers) keeper.stop();
      files.remove();
    },
  };
}

/** Each name is in the folder once. */
function othersOf({ plan, also = [] }: Launch): Obtained[] {
  const names = [plan, ...also.map((one) => one.plan)].map(bareNameOf);
  return also.filter((one, index) => names.indexOf(bareNameOf(one.plan)) === index + 1);
}

async function withRecord({ plan, credentials }: Obtained): Promise<Obtained & { record: LaunchRecord }> {
  return { plan, credentials, record: recordOf(plan, await withAccount(plan, credentials, true), false) };
}

function variablesFor({ plan, words = [] }: Launch, only: OnlyLaunch): Delivery {
  const { profile } = servedLabels(only).find(({ label }) => label === plan.profile.name && plan.context.only) ?? only;
  const { identity, settings } = profileVariables(plan, profile, {
    AWS_CONFIG_FILE: configIn(only.folder),
    AWS_SHARED_CREDENTIALS_FILE: only.emptyFile,
    // The Java SDK v1 reads neither of those two.
    AWS_CREDENTIAL_PROFILES_FILE: configIn(only.folder),
  });
  const markers = { AWSENV_FOLDER: only.folder, AWSENV_ONLY: encodeWord(only) };
  return { identity: { ...identity, ...emptyKeys(plan.context, words), ...markers }, settings };
}

/** A `.env` fills only what is unset, and clients take an empty key for none. Go would go on to the older names. */
function emptyKeys(context: Context, words: string[]): Variables {
  const empty = { AWS_ACCESS_KEY_ID: '', AWS_ACCESS_KEY: '', AWS_SECRET_KEY: '' };
  // deltalake would sign with two empty keys. The empty id alone still keeps out the account of a .env.
  const hasDeltalake = pythonRoots(context, words).some((root) => hasPackage(root, 'deltalake'));
  return hasDeltalake ? empty : { ...empty, AWS_SECRET_ACCESS_KEY: '' };
}

/**
 * No other config has this name, so a client that is led to one fails. Programs record AWS_PROFILE for later, so it is
 * the same in each launch of the same identity.
 */
function reservedName(catalogue: Catalogue, { label, request }: Plan): string {
  for (let serial = 1; ; serial++) {
    const identity = [catalogue.aws.config.file, label, request.roleArn, request.policyArns, serial];
    const name = `awsenv-only-${digest(JSON.stringify(identity)).slice(0, 8)}`;
    if (!catalogue.inAwsFiles(name).file) return name;
  }
}

/** All that an awsenv inside learns of a label, besides what the folder has for every client. */
function servedAs(catalogue: Catalogue, plan: Plan, { account }: LaunchRecord, profile: string): ServedLabel {
  const { label, request } = plan;
  const isRegionLent = !(plan.region ?? borrowedRegion(plan));
  const asWritten = ['awsenv_color', GRANTED_COLOR, 'awsenv_browser', 'awsenv_isolated'];
  const settings = defined({
    ...Object.fromEntries(asWritten.map((key) => [key, plan.profile.settings.get(key)?.value])),
    awsenv_env:
      [...declaredEnv(catalogue, plan)].map(([name, { value }]) => `\n${name} = ${value}`).join('') || undefined,
    awsenv_legacy: wantsLegacy(catalogue, plan) ? undefined : 'false',
    [KEEP]: keptNames(catalogue, plan).join() || undefined,
  });
  const { roleArn, policyArns } = request;
  return { label, roleArn, policyArns, account, profile, isRegionLent, settings };
}

function withFolderHint<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    const hint = '--only needs a folder that it can write. Start awsenv outside the sandbox, or leave the option out.';
    throw error instanceof Unwritable ? withHint(error, hint) : error;
  }
}
