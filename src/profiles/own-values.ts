// The values of awsenv's own settings that are more than true or false.

import { attempt, failureAt } from '../system/errors.js';
import { statFile } from '../system/files/read.js';
import type { Browser } from '../system/processes/browser.js';
import { splitCommand } from '../system/processes/words.js';
import { flagOf, type Setting } from './entry.js';
import { isBearerToken, isIdentityVariable } from './identity-variables.js';
import { regionIn } from './region-names.js';
import { isIdentitySetting, KEEP, KNOWN_SETTINGS, rowOf } from './settings.js';

const COLORS = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];
export const BAD_COLOR = `awsenv_color must be one of ${COLORS.join(', ')}`;

const SET_BY_AWSENV = /^(AWSENV_|SHELLSTACK$|AWS_(CONFIG_FILE|SDK_LOAD_CONFIG|EC2_METADATA_))/;
const LOCATES_KEYS =
  /^(HOME|USERPROFILE|AWSKEYFILE|BOTO_(CONFIG|PATH)|AWS_(SHARED_CREDENTIALS_FILE|LOGIN_CACHE_DIRECTORY))$/;

/** Fails on a value that a launch could not use. */
export function checkValue(key: string, setting: Setting): void {
  if (setting.value === '') return;
  if (rowOf(key)?.isFlag) flagOf(new Map([[key, setting]]), key);
  if (key === 'region') regionIn(new Map([[key, setting]]));
  if (key === 'awsenv_env') variablesIn(setting);
  if (key === KEEP) bearerTokensIn(setting);
  if (key === 'awsenv_browser') browserWords(setting);
  if (key === 'awsenv_color' && colorNumber(setting) === undefined) throw failureAt(setting, BAD_COLOR);
}

/** The number of an `awsenv_color` on an ANSI terminal, if it is a colour there. */
export function colorNumber({ value }: Setting): number | undefined {
  const index = COLORS.indexOf(value.toLowerCase());
  return index < 0 ? undefined : index;
}

/** The words of an `awsenv_browser`. */
export function browserWords(setting: Setting): Browser {
  const words = attempt(() => statFile(setting.value)) ? [setting.value] : splitCommand(setting.value);
  if (words?.[0]) return words;
  throw failureAt(setting, 'awsenv_browser has an unclosed quote, or no program', 'Write it like firefox %s');
}

/** The names of an `awsenv_keep`. What stands in a name's place may be a pasted token, so no error shows it. */
export function bearerTokensIn(setting: Setting): string[] {
  const names = setting.value.split(/[\s,]+/).filter(Boolean);
  if (names.every(isBearerToken)) return names;
  throw failureAt(
    setting,
    `${KEEP} takes only names that start with AWS_BEARER_TOKEN_`,
    `Write it like ${KEEP} = AWS_BEARER_TOKEN_BEDROCK, with no value. A variable that chooses no identity passes anyway.`,
  );
}

/** The variables of an `awsenv_env` as written, over those of the blocks beneath it. A bad line is a Failure. */
export function variablesIn(block: Setting | undefined): Map<string, Setting> {
  if (!block) return new Map();
  const { beneath = [], ...own } = block;
  const variables = new Map(beneath.flatMap((one) => [...variablesIn(one)]));
  const [first, ...lines] = block.value.split('\n');
  const layout = 'Leave the rest of that line empty, and put each NAME = VALUE on an indented line below it.';
  if (first) throw failureAt(block, 'awsenv_env is not a block', layout);
  for (const [index, line] of lines.entries()) {
    const [, name, value = ''] = /^([A-Za-z_]\w*)\s*=\s*([^\0]*)$/.exec(line) ?? [];
    if (!name) {
      const hint = 'A name has letters, digits and _, and starts with no digit. Write no "export" in front of it.';
      throw failureAt(block, `line ${index + 1} of awsenv_env is not NAME = VALUE`, hint);
    }
    refuseReservedName(block, name);
    variables.set(name, { ...own, value, line: block.blockLines?.[index] ?? block.line });
  }
  return variables;
}

function refuseReservedName(block: Setting, name: string): void {
  const refuse = (why: string, hint: string) => failureAt(block, `awsenv_env cannot set ${name}: ${why}`, hint);
  if (rowOf(name) && isIdentitySetting(name)) throw refuse('that is a setting', 'Remove the spaces in front of it.');
  // Windows ignores the case of a name.
  const upper = name.toUpperCase();
  const standard = upper.replace('DEFAULT_REGION', 'REGION').replace(/(?<=^AWS_ENDPOINT_URL)_.*/, '');
  const setting = upper.startsWith('AWS_') && KNOWN_SETTINGS.find((key) => rowOf(key)?.variable === standard);
  if (setting) throw refuse('awsenv sets it', `Write ${setting} = … in the profile, with no indent.`);
  if (SET_BY_AWSENV.test(upper)) throw refuse('awsenv sets it', 'Remove that line.');
  // AWS_VAULT only names the label, and scripts that were written for aws-vault test it.
  if (LOCATES_KEYS.test(upper) || (isIdentityVariable(upper) && name !== 'AWS_VAULT')) {
    throw refuse('it could choose another identity', 'Remove that line.');
  }
}
