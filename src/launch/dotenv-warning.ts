// Many programs load a `.env`, and fill from it whatever is unset.

import { isIdentityVariable } from '../profiles/identity-variables.js';
import type { Context, Variables } from '../system/context.js';
import { attempt } from '../system/errors.js';
import { noticeDaily } from '../system/files/flags.js';
import { readText } from '../system/files/read.js';

/** The other identity variables, such as AWS_ACCOUNT_ID, describe an identity and choose none. */
const CHOOSES = /(_KEY|_KEY_ID|_TOKEN|_TOKEN_FILE|^AWS_(DEFAULT_|EB_)?PROFILE|_URI|^AWS_BEARER_TOKEN_\w+)$/;
/** A name with a value. The loaders differ in all else. */
const ASSIGNMENT = /^[ \t]*(?:export[ \t]+)?(\w+)[ \t]*[=:][ \t]*["'`]?[^\s"'`#]/gm;

export function warnOfDotenv(context: Context, file: string, environment: Variables): void {
  const names = [...(attempt(() => readText(file)) ?? '').matchAll(ASSIGNMENT)].map(([, name = '']) => name);
  const open = [...new Set(names)].filter(
    (name) => isIdentityVariable(name) && CHOOSES.test(name) && !(name in environment),
  );
  if (open.length === 0) return;
  const wayOut = open.includes('AWS_ACCESS_KEY_ID') ? 'Remove that, or launch with --only' : 'Remove that';
  const message = `warning: ${file} sets ${open.join(' ')}, so a program that loads it may leave the label. ${wayOut}`;
  noticeDaily(context, `${file} ${open.join()}`, message);
}
