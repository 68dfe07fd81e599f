import type { Catalogue } from '../profiles/catalogue.js';
import { flagOf, settingOf } from '../profiles/entry.js';
import type { Profile } from '../profiles/profile.js';
import { describeOrigin } from '../system/errors.js';
import type { Chain } from './chain.js';
import { offeredDevice, requiredDevice } from './mfa-device.js';
import { extraRoleStep, roleStep } from './role-settings.js';
import { mayBeLongTerm } from './sources.js';
import type { Mfa, Request, Step, StepOf } from './types.js';

export const CHAINED_ROLE_SECONDS = 3600;

export const cappedNotice = (name: string) =>
  `${name} lasts one hour: AWS allows no more for a role reached from another role`;

/** The lists of steps that lead from a chain's source to the label. They differ only in where an MFA code goes. */
export interface Routes {
  usual: Step[];
  /** With a device that the label does not ask for. Taken when a code is given, or AWS denies the usual route. */
  withMfa?: Step[];
  /** Taken when a code has been spent on them already. */
  ifCached: Step[][];
  notices: string[];
}

export function routesOf(catalogue: Catalogue, chain: Chain, label: Profile, request: Request): Routes {
  const { source, root } = chain;
  const notices: string[] = [];
  const roles = roleSteps(chain, label, request, notices);
  // Only a user has a device. The other sources give a role's session, which cannot send a code.
  const mayBeUser = source.kind === 'keys' || source.kind === 'process';
  const required = mayBeUser ? requiredDevice(chain, label) : undefined;
  const offered = mayBeUser && !required ? offeredDevice(catalogue, chain) : undefined;
  const allowsSession =
    mayBeLongTerm(source) &&
    !request.noSession &&
    [root, ...chain.roles.slice(0, 1)].every(({ settings }) => flagOf(settings, 'awsenv_session') !== false);

  const [first, ...later] = roles;
  if (!first && !allowsSession) return { usual: [sourceAlone(source, label, request, notices)], ifCached: [], notices };
  if (!first) {
    const usualDuration = durationOf(label, notices);
    const route = (mfa?: Mfa): Step[] => [
      source,
      mfa
        ? { ...mfaSession(source, mfa), duration: request.duration, usualDuration }
        : { kind: 'session', origin: source.origin, duration: request.duration ?? usualDuration },
    ];
    const withMfa = offered && route(offered);
    return { usual: route(required), withMfa, ifCached: withMfa ? [withMfa] : [], notices };
  }

  const mfa = required ?? offered;
  if (!mfa) return { usual: [source, ...roles], ifCached: [], notices };
  // A session carries one code to every role, but those then last an hour at most. Only the last role's length matters.
  const isLong = (first.duration ?? 0) > CHAINED_ROLE_SECONDS;
  const direct = [source, { ...first, mfa }, ...later];
  const shortened = { ...first, mfa, duration: isLong ? undefined : first.duration };
  const bySession = [source, mfaSession(source, mfa), shortened, ...later];
  const best = allowsSession && !(isLong && later.length === 0) ? bySession : direct;
  const spent = isLong && best === bySession ? [direct] : [];
  return required
    ? { usual: best, ifCached: spent, notices }
    : { usual: [source, ...roles], withMfa: best, ifCached: [best, ...spent], notices };
}

export function mfaSession({ origin }: Step, mfa: Mfa): StepOf<'session'> {
  return { kind: 'session', origin, duration: undefined, mfa };
}

function sourceAlone(source: Step, label: Profile, { duration }: Request, notices: string[]): Step {
  if (source.kind === 'web-identity') return { ...source, duration };
  if (duration) notices.push(`--duration has no effect on ${label.name}: its source sets how long credentials last`);
  return source;
}

function roleSteps({ source, roles }: Chain, label: Profile, request: Request, notices: string[]): StepOf<'role'>[] {
  const steps = roles.map((profile) => roleStep(profile, durationOf(profile, notices)));
  if (request.roleArn) steps.push(extraRoleStep(label, request.roleArn));
  return steps.map((step, index) => {
    const duration = (index === steps.length - 1 ? request.duration : undefined) ?? step.duration;
    const isChained = index > 0 || source.kind === 'sso' || source.kind === 'web-identity';
    if (!isChained || (duration ?? 0) <= CHAINED_ROLE_SECONDS) return { ...step, duration };
    notices.push(cappedNotice(step.origin.name));
    return { ...step, duration: CHAINED_ROLE_SECONDS };
  });
}

function durationOf(profile: Profile, notices: string[]): number | undefined {
  const setting = settingOf(profile.settings, 'duration_seconds');
  if (!setting || /^\d+$/.test(setting.value)) return setting && Number(setting.value);
  notices.push(`${describeOrigin(setting)}: duration_seconds is not a whole number, so it is ignored`);
  return undefined;
}
