// A bearer token, such as a key for Bedrock, outranks a label's credentials in its service, and may be of any account.
// So it reaches a label's programs only where `awsenv_keep` names it.

import type { Plan } from '../../credentials/types.js';
import type { Catalogue } from '../../profiles/catalogue.js';
import { settingOf } from '../../profiles/entry.js';
import { isBearerToken } from '../../profiles/identity-variables.js';
import { bearerTokensIn } from '../../profiles/own-values.js';
import { KEEP } from '../../profiles/settings.js';
import { pickVariables, type Variables } from '../../system/context.js';
import { noticeDaily } from '../../system/files/flags.js';

/** The label's own line, else that of `[default]`. A bad name is a Failure. */
export function keptNames(catalogue: Catalogue, { profile }: Plan): string[] {
  const setting = settingOf(profile.settings, KEEP) ?? settingOf(catalogue.ownDefault().settings, KEEP);
  return setting ? bearerTokensIn(setting) : [];
}

/** They stay the user's own values, so no record holds them and no `export` prints them. */
export function keptTokens(catalogue: Catalogue, plan: Plan): Variables {
  const names = keptNames(catalogue, plan);
  return pickVariables(plan.context.userEnv, (name) => names.includes(name));
}

export function noticeRemovedTokens({ context, label }: Plan, kept: Variables): void {
  const { userEnv } = context;
  for (const name of Object.keys(userEnv).filter((one) => isBearerToken(one) && userEnv[one] && !(one in kept))) {
    noticeDaily(context, name, `${label} does not get your ${name}; to pass it on, set  ${KEEP} = ${name}`);
  }
}
