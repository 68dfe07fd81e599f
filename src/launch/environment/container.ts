// A label hides the variables that lead to a container's own role, as in CloudShell. A later awsenv still needs them for
// `credential_source = EcsContainer`. Their token is a secret, so it stays in a file.

import { containerVariables } from '../../credentials/plan/sources.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { pickVariables, type Context, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { attempt, ifWritable } from '../../system/errors.js';
import { pathOf } from '../../system/files/own-files.js';
import { readJsonIfWhole, readText } from '../../system/files/read.js';
import { replaceRuntimeFile } from '../../system/files/write.js';
import { Store, type StoreContext } from '../../system/store.js';

export interface KeptContainer {
  variables: Variables;
  tokenFile?: string;
}

const TOKEN_VARIABLE = 'AWS_CONTAINER_AUTHORIZATION_TOKEN';

/** The token may be another launcher's, and is not written down for nothing. */
export function mayNeedContainer({ context, aws }: Catalogue): boolean {
  const hasRole = Object.keys(containerVariables(context)).length > 0;
  return hasRole && [aws.config, aws.credentials].some(({ text }) => text.includes('EcsContainer'));
}

export function keepContainer(context: StoreContext): KeptContainer | undefined {
  const all = containerVariables(context);
  if (Object.keys(all).length === 0) return undefined;
  const token = all[TOKEN_VARIABLE];
  return {
    variables: pickVariables(all, (name) => name !== TOKEN_VARIABLE),
    tokenFile: token ? ifWritable(() => keepToken(context, token)) : undefined,
  };
}

export async function openContainer(context: Context, { variables, tokenFile }: KeptContainer): Promise<Variables> {
  const token = tokenFile && (await readToken(context, tokenFile));
  return token ? { ...variables, [TOKEN_VARIABLE]: token } : variables;
}

function keepToken(context: StoreContext, token: string): string {
  const { store } = context;
  const file = store.isEncrypted
    ? store.fileOf(context, 'encryptedContainerToken', digest(token), '')
    : pathOf(context, 'containerToken', digest(token));
  replaceRuntimeFile(context, file, store.isEncrypted ? store.encrypt(file, {}, token) : token);
  return file;
}

async function readToken(context: Context, file: string): Promise<string | undefined> {
  if (!file.endsWith('.encrypted')) return attempt(() => readText(file));
  const store = new Store('run');
  await store.open(context);
  return store.decrypt(file, readJsonIfWhole(file));
}
