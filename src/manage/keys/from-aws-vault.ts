import { parseProcessOutput } from '../../credentials/steps/process.js';
import { isIdentityVariable } from '../../profiles/identity-variables.js';
import type { KeyPair } from '../../profiles/places/keychain.js';
import type { Context } from '../../system/context.js';
import { Failure } from '../../system/errors.js';
import { withLiveFile } from '../../system/files/write.js';
import { runHelper, type Helper } from '../../system/processes/helper.js';
import { joinWords } from '../../system/processes/words.js';
import { notice, printToStderr, say } from '../../system/terminal/output.js';
import { count } from '../../system/terminal/wording.js';
import { DeadKey, refuseRetiredKey, storeKeys } from './add-and-remove.js';
import { ifConfigIsReadable } from './affected-labels.js';
import { findAwsVaultLines, warnOfAwsVaultLines } from './aws-vault-lines.js';
import { checkKeyPair, checkNewLabel } from './checks.js';
import { storeFor } from './find-stored.js';
import { chooseLabels, importEach, type ImportTarget } from './importing.js';
import { holdsKey } from './proof.js';
import type { StoredKey } from './store.js';
import { tryKey } from './try-key.js';

/** How aws-vault fails on an entry that is not its own. With `pass` and no prefix, it lists every password. */
const FOREIGN_ENTRY = /invalid character|unexpected end of JSON|cannot unmarshal|invalid data in keyring/i;

type RunVault = (title: string, words: string[], options?: Partial<Helper>) => ReturnType<typeof runHelper>;

/** Copies keys through aws-vault's own program, which serves all its stores. Gives the names that failed. */
export function importFromAwsVault(context: Context, labels: string[], target: ImportTarget): Promise<string[]> {
  const store = storeFor(context, target.gpg);
  // With the user's config, aws-vault would hand out a profile's role in place of its key.
  return withLiveFile(context, '', async (emptyConfig) => {
    const run = vaultRunner(context, emptyConfig);
    const listed = (await run('aws-vault list', ['list', '--credentials'])).stdout.toString().match(/[^\r\n]+/g) ?? [];
    const names = chooseLabels(listed, labels, 'aws-vault', 'aws-vault list --credentials shows its names.');
    // aws-vault may ask for its passphrase at each key.
    if (names.length > 0) await store.checkWritable();
    const [copied, foreign] = [[] as string[], [] as string[]];
    const failed = await importEach(names, async (name) => {
      const keys = await exportKey(run, name);
      if (!keys && labels.length > 0) throw new Failure(`aws-vault's entry ${name} is not an AWS key`);
      if (!keys) return void foreign.push(name);
      try {
        await copyKey(context, { store, name }, keys, target.yes);
        copied.push(name);
      } catch (error) {
        if (!(error instanceof DeadKey) || labels.length > 0) throw error;
        say(`skipped ${name}: ${error.message}`);
      }
    });
    if (foreign.length > 0) notice(`skipped ${count(foreign.length, 'item')} of aws-vault's store with no AWS key`);
    if (copied.length > 0) await adviseOnSwitching(context, copied);
    return failed;
  });
}

function vaultRunner(context: Context, config: string): RunVault {
  const withheld = Object.keys(context.userEnv).filter((name) => isIdentityVariable(name) || name === 'AWS_MFA_SERIAL');
  const environment = {
    ...Object.fromEntries(withheld.map((name) => [name, undefined])),
    AWS_VAULT: undefined,
    AWS_CONFIG_FILE: config,
  };
  const hint = 'Check that aws-vault is on PATH and that aws-vault list works.';
  return (title, words, options) =>
    runHelper(context, { title, hint, command: ['aws-vault', ...words], environment, ...options });
}

/** Gives nothing for an entry that is no key. aws-vault's errors quote the entry, so only its prompts are shown. */
async function exportKey(run: RunVault, name: string): Promise<KeyPair | undefined> {
  const title = `aws-vault export of ${name}`;
  let hasAsked = false;
  const onErrorText = (text: string) => {
    if (!text.endsWith(': ') || /error/i.test(text)) return;
    printToStderr(text);
    hasAsked = true;
  };
  const words = ['export', '--no-session', '--format=json', ...(name.startsWith('-') ? ['--'] : []), name];
  const { succeeded, stdout, stderr } = await run(title, words, { captureErrors: true, onErrorText });
  if (hasAsked) printToStderr('\n');
  if (!succeeded && FOREIGN_ENTRY.test(stderr)) return undefined;
  if (!succeeded) {
    throw new Failure(`${title} failed`, `To see why:  aws-vault exec --no-session ${joinWords([name])} -- whoami`);
  }
  const keys = parseProcessOutput(stdout, title);
  if (keys.sessionToken) throw new Failure(`${title} gave a session, not a long-term key`, 'Update aws-vault.');
  return checkKeyPair(keys, `the key of ${name}`);
}

async function copyKey(context: Context, stored: StoredKey, keys: KeyPair, yes: boolean): Promise<void> {
  const { store, name } = stored;
  checkNewLabel(name, 'Store that key under another label with awsenv add.');
  if (await holdsKey(store, name, keys)) return notice(`${name} is stored already`);
  await refuseRetiredKey(context, stored, keys);
  // The stored key may come from a rotation of which this machine has no note.
  const isDead = (await store.has(name)) && (await tryKey(context, name, keys)).kind === 'unknown id';
  if (isDead && (await tryKey(context, name, await store.read(name))).kind === 'works') {
    throw new DeadKey(`AWS no longer knows aws-vault's key for ${name}, and the stored one works`);
  }
  await storeKeys(context, store, new Map([[name, () => keys]]), yes);
}

async function adviseOnSwitching(context: Context, names: string[]): Promise<void> {
  await ifConfigIsReadable(context, async (catalogue) => {
    for (const name of names) warnOfAwsVaultLines(await findAwsVaultLines(catalogue, name));
  });
  say('if a script tests AWS_VAULT, awsenv can set it. Put these two lines under [default] in your config:');
  printToStderr('awsenv_env =\n  AWS_VAULT = {label}\n');
}
