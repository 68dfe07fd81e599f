import { looksRewritten, MSYS_EXCLUSIONS } from '../../launch/environment/msys.js';
import { storeKeys } from '../../manage/keys/add-and-remove.js';
import { checkKeyPair, checkNewLabel } from '../../manage/keys/checks.js';
import { storeFor } from '../../manage/keys/find-stored.js';
import { askForKey } from '../../manage/keys/typed-key.js';
import { keysIn } from '../../profiles/identity-variables.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, options, words: [label = ''] }: Arguments): Promise<void> {
  checkNewLabel(label);
  const getKeys = () =>
    options.env ? checkKeyPair(keysFromEnvironment(context), `the key of ${label}`) : askForKey(context, label);
  await storeKeys(context, storeFor(context, options.gpg), new Map([[label, getKeys]]), options.yes ?? false);
}

function keysFromEnvironment(context: Context): KeyPair {
  const keys = keysIn(context.rawEnv);
  if (!keys?.secretAccessKey) {
    throw new Failure('--env found no key', 'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.');
  }
  if (keys.sessionToken) {
    throw new Failure(
      'the key in the environment has a session token, so it will expire',
      'Store a long-term key. To move one from another place: awsenv LABEL --no-session -- awsenv add LABEL --env',
    );
  }
  if (looksRewritten(keys.secretAccessKey)) {
    throw new Failure(
      'the secret in the environment looks like a path: Git Bash rewrites a secret that starts with /',
      `Nothing was stored. Put ${MSYS_EXCLUSIONS}=AWS_SECRET_ACCESS_KEY in front of the command.`,
    );
  }
  return keys;
}
