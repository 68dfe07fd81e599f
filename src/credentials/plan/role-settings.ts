// What goes into AssumeRole, held to STS's limits here so that an error can name the line.

import { accountInArn } from '../../profiles/account-settings.js';
import { settingOf, valueOf, type Setting } from '../../profiles/entry.js';
import type { Profile } from '../../profiles/profile.js';
import { failureAt } from '../../system/errors.js';
import { pinOf } from '../guards/pin.js';
import { originOf, secretOf } from './step-fields.js';
import type { StepOf } from '../types.js';

const MOST_TAGS = 50;

const NAME = /^[\w+=,.@-]{2,64}$/;

export function roleStep(profile: Profile, duration: number | undefined): StepOf<'role'> {
  const tags = tagsOf(profile);
  return {
    kind: 'role',
    origin: originOf(profile, 'role_arn'),
    roleArn: roleArnOf(profile),
    sessionName: nameIn(profile, 'role_session_name'),
    duration,
    externalId: secretOf(profile.settings, 'external_id'),
    tags,
    transitiveTags: transitiveTagsOf(profile, tags),
    sourceIdentity: nameIn(profile, 'source_identity'),
  };
}

/** The role of `--role-arn`. The label's pin is checked on the credentials that assume this role. */
export function extraRoleStep(label: Profile, roleArn: string): StepOf<'role'> {
  const origin = { name: roleTitle(roleArn), file: '--role-arn' };
  const sessionName = nameIn(label, 'role_session_name');
  return { kind: 'role', origin, roleArn, sessionName, duration: undefined, sourcePin: pinOf(label) };
}

/** What a launch with `--role-arn` is called. */
export function roleTitle(roleArn: string): string {
  return `${roleArn.slice(roleArn.lastIndexOf('/') + 1)}@${accountInArn(roleArn)}`;
}

export function roleArnOf(profile: Profile): string {
  const arn = valueOf(profile.settings, 'role_arn') ?? '';
  const fault = faultOfRoleArn(arn);
  if (!fault) return arn;
  const hint = 'Write it like arn:aws:iam::123456789012:role/NAME, with no quotes.';
  throw failureAt(originOf(profile, 'role_arn'), `role_arn ${fault}`, hint);
}

/** Names only what no STS takes, since MinIO's and Ceph's take ARNs that AWS's would not. */
function faultOfRoleArn(arn: string): string | undefined {
  if (!arn.startsWith('arn:') || /^arn:aws[^:]*:(iam|sts)::\d+:(?!role\/)/.test(arn)) return 'is not the ARN of a role';
  // The path between the account and the role's name may hold any character.
  const withoutPath = arn.replace(/\/.*\//, '/');
  return /[{}<>]|:(\$\w+|ACCOUNT\w*):/.test(withoutPath)
    ? 'holds a placeholder, which awsenv does not fill in'
    : undefined;
}

export function nameIn({ settings }: Profile, key: string): string | undefined {
  const setting = settingOf(settings, key);
  if (!setting || NAME.test(setting.value)) return setting?.value;
  throw failureAt(
    setting,
    `STS does not take this ${key}`,
    'Write 2 to 64 letters, digits and _+=,.@- with no quotes.',
  );
}

function tagsOf({ settings }: Profile): [key: string, value: string][] | undefined {
  const setting = settingOf(settings, 'session_tags');
  if (!setting) return undefined;
  const items = itemsOf(setting);
  // This pattern stays in the function, since compiling its Unicode classes would cost every launch a millisecond.
  const isTagText = (text: string, longest: number) =>
    /^[\p{L}\p{Z}\p{N}_.:/=+@-]*$/u.test(text) && [...text].length <= longest;
  const hint = 'Write it like team=blue,env=dev, with letters, digits, spaces and _.:/=+-@ only.';
  if (items.length > MOST_TAGS) throw failureAt(setting, `session_tags is over STS's limit of ${MOST_TAGS}`, hint);
  const seen = new Set<string>();
  return items.map((item, index) => {
    const refuse = (why: string) => failureAt(setting, `tag ${index + 1} of session_tags ${why}`, hint);
    const [key = '', value] = item.split(/=(.*)/s, 2).map((part) => part.trim());
    if (value === undefined) throw refuse('has no =');
    if (!key || !isTagText(key, 128) || /^aws:/i.test(key)) {
      throw refuse('needs a key of 1 to 128 characters that STS takes');
    }
    if (!isTagText(value, 256)) throw refuse('needs a value of up to 256 characters that STS takes');
    if (seen.has(key.toLowerCase())) throw refuse('repeats a key, and letter case does not count');
    seen.add(key.toLowerCase());
    return [key, value];
  });
}

function transitiveTagsOf({ settings }: Profile, tags: [string, string][] = []): string[] | undefined {
  const setting = settingOf(settings, 'transitive_session_tags');
  if (!setting) return undefined;
  const keys = itemsOf(setting);
  const stray = keys.findIndex((key) => !tags.some(([known]) => known.toLowerCase() === key.toLowerCase()));
  if (stray < 0) return [...new Set(keys)];
  const why = `key ${stray + 1} of transitive_session_tags is not a key of session_tags`;
  throw failureAt(setting, why, 'Add that tag to session_tags, or remove it here.');
}

function itemsOf({ value }: Setting): string[] {
  return value
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}
