import type { KeyPair } from '../../profiles/places/keychain.js';
import type { Context } from '../../system/context.js';
import { notice, showProgress } from '../../system/terminal/output.js';
import { ask, askUntilValid, BadAnswer } from '../../system/terminal/questions.js';
import { checkKeyPair } from './checks.js';
import { OTHER_PARTITION_HINT, tryKey } from './try-key.js';

/** Asks for a key until AWS accepts it. A key that cannot be tried is taken as typed. */
export function askForKey(context: Context, name: string): Promise<KeyPair> {
  const otherwise = { need: `add needs the key of ${name}`, wayOut: 'Pass it with --env, or use awsenv import FILE.' };
  return askUntilValid(context, { prompt: 'Access key ID: ', hidden: true, otherwise }, async (accessKeyId) => {
    const secretAccessKey = await ask(context, { prompt: 'Secret access key: ', hidden: true, otherwise });
    const keys = checkKeyPair({ accessKeyId, secretAccessKey }, `the key of ${name}`);
    showProgress('Trying the key…');
    const verdict = await tryKey(context, name, keys).finally(() => showProgress(''));
    switch (verdict.kind) {
      case 'wrong secret':
        throw new BadAnswer('AWS knows that key id, but its secret is another', 'Copy both again.');
      case 'unknown id':
        throw new BadAnswer(
          'AWS knows no active key with that id',
          `Copy both again; a new key may need some seconds. ${OTHER_PARTITION_HINT}`,
        );
      case 'untried':
        notice(`the key could not be tried, so it is stored as typed: ${verdict.why}`);
        return keys;
      case 'works':
        notice(`the key works: it is in account ${verdict.account}, as ${verdict.arn}`);
        return keys;
    }
  });
}
