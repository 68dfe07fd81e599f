import type { Catalogue } from '../profiles/catalogue.js';
import { flagOf, settingOf, valueOf, type Setting } from '../profiles/entry.js';
import { sourceKindOf, type Profile } from '../profiles/profile.js';
import { describeSlips } from '../profiles/slips.js';
import { describeOrigin, Failure, failureAt } from '../system/errors.js';
import { MAX_CHAIN_LINKS } from '../system/limits.js';
import { credentialSourceStep, mayBeLongTerm, originOf, roleArnOf, secretOf, sourceStep } from './sources.js';
import type { Mfa, Request, Step } from './types.js';

export const CHAINED_ROLE_SECONDS = 3600;

export const cappedNotice = (name: string) =>
  `${name} lasts one hour: AWS allows no more for a role reached from another role`;

/** Follows a profile to its source as the AWS CLI does, and lists the steps from there back to the profile. */
export async function chainOf(catalogue: Catalogue, profile: Profile, request: Request) {
  const chain = new Chain(catalogue, request);
  const steps = await chain.stepsFor(profile);
  return { steps, root: chain.root ?? profile, notices: chain.notices };
}

class Chain {
  readonly notices: string[] = [];
  root?: Profile;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly request: Request,
  ) {}

  async stepsFor(profile: Profile): Promise<Step[]> {
    if (sourceKindOf(profile) === 'role') return this.roleSteps([profile]);
    const source = this.source(profile);
    const { duration } = this.request;
    if (source.kind === 'web-identity') return [{ ...source, duration }];
    if (mayBeLongTerm(source) && this.allowsSession(profile)) {
      const origin = profile.settings.has('mfa_serial') ? originOf(profile, 'mfa_serial') : source.origin;
      return [source, { kind: 'session', origin, duration: duration ?? this.durationOf(profile), mfa: mfaOf(profile) }];
    }
    if (duration) {
      this.notices.push(`--duration has no effect on ${profile.name}: its source sets how long credentials last`);
    }
    return [source];
  }

  /** `path` runs from the requested profile to the one whose role is being planned. */
  private async roleSteps(path: [...Profile[], Profile]): Promise<Step[]> {
    const profile = path.at(-1) as Profile;
    const { steps, source } = await this.sourceOfRole(profile, path);
    const origin = originOf(profile, 'role_arn');
    const mfa = mfaOf(profile, source);
    const previous = steps.at(-1);

    let duration = (path.length === 1 ? this.request.duration : undefined) ?? this.durationOf(profile);
    const isLong = duration !== undefined && duration > CHAINED_ROLE_SECONDS;
    if (isLong && ['role', 'sso', 'web-identity'].includes(previous?.kind ?? '')) {
      duration = CHAINED_ROLE_SECONDS;
      this.notices.push(cappedNotice(profile.name));
    }
    // The code goes into a session that every role on the same keys can share. Such a session grants an hour at most.
    if (
      mfa &&
      !isLong &&
      mayBeLongTerm(previous) &&
      this.allowsSession(profile) &&
      this.allowsSession(source ?? profile)
    ) {
      steps.push({ kind: 'session', origin: originOf(profile, 'mfa_serial'), duration: undefined, mfa });
    }
    const roleArn = roleArnOf(profile);
    const sessionName = valueOf(profile.settings, 'role_session_name');
    return [
      ...steps,
      {
        kind: 'role',
        origin,
        roleArn,
        sessionName,
        duration,
        externalId: secretOf(profile.settings, 'external_id'),
        mfa,
      },
    ];
  }

  private async sourceOfRole(profile: Profile, path: Profile[]): Promise<{ steps: Step[]; source?: Profile }> {
    const [named, ambient] = [
      settingOf(profile.settings, 'source_profile'),
      settingOf(profile.settings, 'credential_source'),
    ];
    if (ambient && !named) return { steps: [credentialSourceStep(this.catalogue.context, profile, ambient)] };
    if (!named || ambient) {
      const has = named ? 'both source_profile and credential_source' : 'neither source_profile nor credential_source';
      throw failureAt(originOf(profile, 'role_arn'), `${profile.name} has ${has}`, 'A role needs exactly one of them.');
    }

    const source = named.value === profile.name && profile.keys ? profile : await this.findSource(named);
    const isOwnKeys = source.uri === profile.uri && source.keys;
    if (!isOwnKeys && path.some(({ uri }) => uri === source.uri)) {
      const cycle = [...path, source].map(({ name }) => name).join(' -> ');
      throw failureAt(
        named,
        `source_profile goes round in a cycle: ${cycle}`,
        'Point one of them at a profile with credentials of its own.',
      );
    }
    if (sourceKindOf(source, true) !== 'role') return { steps: [this.source(source)], source };
    if (path.length >= MAX_CHAIN_LINKS) {
      throw failureAt(named, `the chain of roles is over the limit of ${MAX_CHAIN_LINKS} links`, 'Shorten it.');
    }
    return { steps: await this.roleSteps([...path, source]), source };
  }

  private async findSource(named: Setting): Promise<Profile> {
    const { catalogue } = this;
    const source = await catalogue.findSource(named);
    if (source) return source;
    const { explainMissingLabel } = await import('../profiles/missing-label.js');
    throw await explainMissingLabel(
      catalogue,
      named.value,
      `${describeOrigin(named)}: source_profile names no known label`,
    );
  }

  private source(profile: Profile): Step {
    this.root = profile;
    const step = sourceStep(this.catalogue, profile);
    if (step) return step;
    const wayOut = profile.settings.has('sso_session')
      ? 'Add sso_account_id and sso_role_name, or run awsenv sync.'
      : 'Give it keys (awsenv add), a role_arn, Identity Center settings or a credential_process.';
    throw new Failure(
      `${describeOrigin(profile)}: ${profile.name} has no credentials`,
      [...describeSlips(this.catalogue.aws, profile.name), wayOut].join('\n'),
    );
  }

  private allowsSession(profile: Profile): boolean {
    return !this.request.noSession && flagOf(profile.settings, 'awsenv_session') !== false;
  }

  private durationOf(profile: Profile): number | undefined {
    const setting = settingOf(profile.settings, 'duration_seconds');
    if (!setting || /^\d+$/.test(setting.value)) return setting && Number(setting.value);
    this.notices.push(`${describeOrigin(setting)}: duration_seconds is not a whole number, so it is ignored`);
    return undefined;
  }
}

/** The device is never inherited from a source. The program that reads it may be. */
function mfaOf(profile: Profile, source = profile): Mfa | undefined {
  const serial = valueOf(profile.settings, 'mfa_serial');
  if (!serial) return undefined;
  const isSameDevice = (valueOf(source.settings, 'mfa_serial') ?? serial) === serial;
  return {
    serial,
    helper:
      secretOf(profile.settings, 'mfa_process') ??
      (isSameDevice ? secretOf(source.settings, 'mfa_process') : undefined),
  };
}
