import { isIdentityVariable } from '../../credentials/identity-variables.js';
import { parseProcessOutput } from '../../credentials/steps/process.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { newLivePath, removeFile } from '../../system/files/live-files.js';
import { createPrivateFile } from '../../system/files/write.js';
import { runHelper } from '../../system/processes/helper.js';
import { notice } from '../../system/terminal/output.js';
import { checkKeyPair, checkNewLabel, storeKeys } from './add.js';
import { storeFor } from './find-stored.js';
import { chooseLabels, compareStored, importEach, type ImportTarget } from './importing.js';

const HINT = 'Check that aws-vault is on PATH and that aws-vault list works.';

/** Copies keys through aws-vault's own program, which serves all its stores. Gives the names that were passed over. */
export async function importFromAwsVault(context: Context, labels: string[], target: ImportTarget): Promise<string[]> {
  // With the user's config, aws-vault would hand out a profile's role in place of its key.
  const emptyConfig = newLivePath(context, 'config');
  createPrivateFile(emptyConfig, '');
  const withheld = Object.keys(context.variables).filter(
    (name) => isIdentityVariable(name) || name === 'AWS_MFA_SERIAL',
  );
  const environment = {
    ...Object.fromEntries(withheld.map((name) => [name, undefined])),
    AWS_CONFIG_FILE: emptyConfig,
  };
  const run = async (title: string, words: string[]) =>
    (await runHelper(context, { title, hint: HINT, command: ['aws-vault', ...words], environment })).stdout;
  try {
    const stored = (await run('aws-vault list', ['list', '--credentials'])).toString().match(/[^\r\n]+/g) ?? [];
    return await importEach(chooseLabels(stored, labels, 'aws-vault'), async (name) => {
      checkNewLabel(name);
      const title = `aws-vault export of ${name}`;
      const keys = parseProcessOutput(await run(title, ['export', '--no-session', '--format=json', name]), title);
      if (keys.sessionToken) throw new Failure(`${title} gave a session, not a long-term key`, 'Update aws-vault.');
      const pair = checkKeyPair(keys, `the key of ${name}`);
      if ((await compareStored(context, target, name, pair)) === 'same') return notice(`${name} is stored already`);
      await storeKeys(context, storeFor(context, target.gpg), new Map([[name, () => pair]]), target.yes);
    });
  } finally {
    removeFile(emptyConfig);
  }
}
