import { checkKeyPair, checkNewLabel, storeKeys } from '../../manage/keys/add.js';
import { storeFor } from '../../manage/keys/find-stored.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { ask } from '../../system/terminal/questions.js';
import type { Arguments } from '../grammar.js';

export async function run({ context, options, words: [label = ''] }: Arguments): Promise<void> {
  checkNewLabel(label);
  const getKeys = async () =>
    checkKeyPair(options.env ? keysFromEnvironment(context) : await askForKeys(context), `the key of ${label}`);
  await storeKeys(context, storeFor(context, options.gpg), new Map([[label, getKeys]]), options.yes ?? false);
}

function keysFromEnvironment(context: Context): KeyPair {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = context.received;
  if (!accessKeyId || !secretAccessKey) {
    throw new Failure('--env found no key', 'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.');
  }
  if (context.received.AWS_SESSION_TOKEN || context.received.AWS_SECURITY_TOKEN) {
    throw new Failure(
      'the key in the environment has a session token, so it will expire',
      'Store a long-term key. To move one from another place: awsenv LABEL --no-session -- awsenv add LABEL --env',
    );
  }
  return { accessKeyId, secretAccessKey };
}

async function askForKeys(context: Context): Promise<KeyPair> {
  const otherwise = { need: 'add needs the key', wayOut: 'Pass it with --env, or use awsenv import FILE.' };
  return {
    accessKeyId: await ask(context, { prompt: 'Access key ID: ', hidden: true, otherwise }),
    secretAccessKey: await ask(context, { prompt: 'Secret access key: ', hidden: true, otherwise }),
  };
}
