import { realpathSync, statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import type { Catalogue } from '../../profiles/catalogue.js';
import { valueOf } from '../../profiles/entry.js';
import { readHelperLine } from '../../profiles/helper-line.js';
import type { Profile } from '../../profiles/profile.js';
import { KEY_ID, SESSION_TOKEN } from '../../profiles/settings.js';
import { portalOfProfile, type Portal } from '../../sso/portal.js';
import { pickVariables, type Context, type Variables } from '../../system/context.js';
import { digest } from '../../system/digest.js';
import { attempt } from '../../system/errors.js';
import { MAX_CHAIN_LINKS } from '../../system/limits.js';
import { findProgram } from '../../system/processes/programs.js';
import { isIdentityVariable, PROFILE_VARIABLES } from '../../profiles/identity-variables.js';

/** What a helper's answer may depend on besides its command line, as far as that can be known from outside. */
export interface HelperInputs {
  /** A digest of the helper's profile, the home, the AWS files, and the profiles and files that its line names. */
  surroundings: string;
  /** A digest of the identity variables that the helper is given, if there are any. */
  variables?: string;
  /** The Identity Center sign-ins of those profiles. */
  portals: Portal[];
}

export function helperInputs(catalogue: Catalogue, profile: Profile, key: string): HelperInputs {
  const { context, aws } = catalogue;
  const command = profile.settings.get(key);
  // Of a command in an encrypted place only the fingerprint is known, whose first character says if it is relative.
  const { pieces, labels } = readHelperLine(command?.reveal ? '' : command?.value);
  const files = command?.reveal ? [command.value.startsWith('.') && context.cwd] : filesNamedBy(context, pieces);
  const profiles = [profile, ...profilesNamedBy(catalogue, labels)];
  const portals = profiles.flatMap((one) =>
    one.settings.has('sso_session') || one.settings.has('sso_start_url')
      ? (attempt(() => portalOfProfile(aws.config, one)) ?? [])
      : [],
  );
  const variables = Object.entries(identityVariablesFor(context, profile.name)).sort();
  return {
    surroundings: digest(
      JSON.stringify([profiles.map(contentOf), context.home, aws.config.file, aws.credentials.file, files]),
    ),
    variables: variables.length > 0 ? digest(JSON.stringify(variables)) : undefined,
    portals,
  };
}

/** Unsets AWS_PROFILE for a helper, which it would lead into another account, unless it names the helper's profile. */
export function helperEnvironment(context: Context, name: string): Record<string, undefined> {
  const foreign = PROFILE_VARIABLES.filter((variable) => context.userEnv[variable] !== name);
  return Object.fromEntries(foreign.map((variable) => [variable, undefined]));
}

function identityVariablesFor(context: Context, name: string): Variables {
  const withheld = { ...helperEnvironment(context, name), AWS_VAULT: undefined };
  return pickVariables(context.userEnv, (variable) => isIdentityVariable(variable) && !(variable in withheld));
}

/** The working folder counts only where the command names a file in it, so one cache entry serves all other folders. */
function filesNamedBy(context: Context, [program = '', ...rest]: string[]): (string | undefined)[] {
  const relative = rest
    .filter((word) => !isAbsolute(word))
    .flatMap((word) => {
      const path = resolve(context.cwd ?? '/', word);
      return /^\.\.?([/\\]|$)/.test(word) || attempt(() => statSync(path, { throwIfNoEntry: false })?.isFile())
        ? path
        : [];
    });
  const found = findProgram(context, program);
  return [found && attempt(() => realpathSync.native(found)), ...relative];
}

/** The profiles that a line such as `aws configure export-credentials --profile other` names, and their sources. */
function profilesNamedBy(catalogue: Catalogue, labels: string[]): Profile[] {
  const names = new Set(labels);
  const profiles = [];
  for (const name of names) {
    const profile = catalogue.inAwsFiles(name);
    if (profile.file) profiles.push(profile);
    const source = valueOf(profile.settings, 'source_profile');
    if (source && profiles.length <= MAX_CHAIN_LINKS) names.add(source);
  }
  return profiles;
}

/** Saved session keys are left out, since helpers write those themselves. */
function contentOf({ name, settings, ownSettings = settings, keys }: Profile): unknown {
  const keyId = keys && !keys.has(SESSION_TOKEN) ? valueOf(keys, KEY_ID) : undefined;
  return [name, keyId, [...ownSettings].map(([key, { value }]) => `${key}=${value}`).sort()];
}
