import type { Catalogue } from '../../profiles/catalogue.js';
import { flagOf, settingOf } from '../../profiles/entry.js';
import type { Profile } from '../../profiles/profile.js';
import { describeOrigin } from '../../system/errors.js';
import { equivalentsOf } from './alias.js';
import type { Chain } from './chain.js';
import { offeredDevice, requiredDevice } from '../mfa/device.js';
import { sourcePolicies } from './policies.js';
import { extraRoleStep, roleStep } from './role-settings.js';
import { mayBeLongTerm } from './sources.js';
import type { Mfa, Notice, Request, Step, StepOf } from '../types.js';

export const CHAINED_ROLE_SECONDS = 3600;
const USUAL_SESSION_SECONDS = 12 * 3600;

export const cappedNotice = (name: string) =>
  `${name} lasts one hour: AWS allows no more for a role reached from another role`;

/** The lists of steps that lead from a chain's source to the label. They differ only in where an MFA code goes. */
export interface Routes {
  usual: Step[];
  /** The route with a device that the label does not ask for: for `--mfa-code`, or after AWS has denied `usual`. */
  withMfa?: Step[];
  /** The routes to prefer where the cache holds a session that was made on them with MFA. */
  ifCached: Step[][];
}

/** At most one of the two is set. */
interface Devices {
  required?: Mfa;
  offered?: Mfa;
}

/** Adds to `notices` what the user should know about the lengths. */
export function routesOf(
  catalogue: Catalogue,
  chain: Chain,
  label: Profile,
  request: Request,
  notices: Notice[],
): Routes {
  const { root } = chain;
  // An alias sets the length of its source's credentials.
  const labelSource = equivalentsOf(label).at(-1)?.uri;
  const lengthOf = (profile: Profile) => durationOf(profile.uri === labelSource ? label : profile, notices);
  const policies = sourcePolicies(chain);
  const source =
    chain.source.kind === 'web-identity'
      ? { ...chain.source, duration: lengthOf(root), policyArns: policies.get(root) }
      : chain.source;
  const asWritten = chain.roles.map((profile): StepOf<'role'> => ({
    ...roleStep(profile, lengthOf(profile)),
    policyArns: policies.get(profile),
  }));
  if (request.roleArn) asWritten.push(extraRoleStep(label, request.roleArn));
  const roles = withGrantedDurations(source, asWritten, request, notices);

  // Only a user has a device. The other sources give a role's session, which cannot send a code.
  const mayBeUser = source.kind === 'keys' || source.kind === 'process';
  const required = mayBeUser ? requiredDevice(catalogue, chain, label) : undefined;
  const offered = mayBeUser && !required ? offeredDevice(catalogue, chain) : undefined;
  const firstRole = chain.roles[0] ? chain.path.indexOf(chain.roles[0]) : 0;
  const upToFirstRole = roles.length > 0 ? chain.path.slice(firstRole) : equivalentsOf(label);
  const allowsSession =
    mayBeLongTerm(source) &&
    !request.noSession &&
    upToFirstRole.every(({ settings }) => flagOf(settings, 'awsenv_session') !== false);

  const devices = { required, offered };
  if (roles.length > 0) return roleRoutes(source, roles, devices, allowsSession && { duration: lengthOf(root) });
  if (allowsSession) return sessionRoutes(source, devices, request.duration, lengthOf(root));
  return { usual: [sourceAlone(source, label, request, notices)], ifCached: [] };
}

/** For a label that is a user's key, exchanged for a session. */
function sessionRoutes(
  source: Step,
  { required, offered }: Devices,
  duration?: number,
  usualDuration?: number,
): Routes {
  const route = (mfa?: Mfa): Step[] => [
    source,
    mfa
      ? { ...mfaSession(source, mfa), duration, usualDuration }
      : { kind: 'session', origin: source.origin, duration: duration ?? usualDuration },
  ];
  const withMfa = offered && route(offered);
  return { usual: route(required), withMfa, ifCached: withMfa ? [withMfa] : [] };
}

/** `session` is false where the source may not be exchanged for one, and else has the keys' duration_seconds. */
function roleRoutes(
  source: Step,
  roles: StepOf<'role'>[],
  devices: Devices,
  session: false | { duration?: number },
): Routes {
  const [first, ...later] = roles;
  const mfa = devices.required ?? devices.offered;
  if (!first || !mfa) return { usual: [source, ...roles], ifCached: [] };
  // A session carries one code to every role, but caps those roles at an hour. Only the last role's length matters.
  const isLong = (first.duration ?? 0) > CHAINED_ROLE_SECONDS;
  const direct = [source, { ...first, mfa }, ...later];
  const shortened = { ...first, mfa, duration: isLong ? undefined : first.duration };
  // The keys may lengthen that session. A shorter one would make the roles' renewals ask for codes.
  const usualDuration = session && (session.duration ?? 0) > USUAL_SESSION_SECONDS ? session.duration : undefined;
  const bySession = [source, { ...mfaSession(source, mfa), usualDuration }, shortened, ...later];
  const best = session && !(isLong && later.length === 0) ? bySession : direct;
  const alsoCached = isLong && best === bySession ? [direct] : [];
  return devices.required
    ? { usual: best, ifCached: alsoCached }
    : { usual: [source, ...roles], withMfa: best, ifCached: [best, ...alsoCached] };
}

export function mfaSession({ origin }: Step, mfa: Mfa): StepOf<'session'> {
  return { kind: 'session', origin, duration: undefined, mfa };
}

function sourceAlone(source: Step, label: Profile, { duration }: Request, notices: Notice[]): Step {
  if (source.kind === 'web-identity') return { ...source, duration: duration ?? source.duration };
  const text = `--duration has no effect on ${label.name}: its source sets how long credentials last`;
  if (duration) notices.push({ code: 'ignored-duration', text });
  return source;
}

/** `--duration` is for the last role, and AWS grants a role that is reached from another role an hour at most. */
function withGrantedDurations(source: Step, steps: StepOf<'role'>[], request: Request, notices: Notice[]) {
  return steps.map((step, index) => {
    const duration = (index === steps.length - 1 ? request.duration : undefined) ?? step.duration;
    const isChained = index > 0 || source.kind === 'sso' || source.kind === 'web-identity';
    if (!isChained || (duration ?? 0) <= CHAINED_ROLE_SECONDS) return { ...step, duration };
    notices.push({ code: 'capped-duration', text: cappedNotice(step.origin.name) });
    return { ...step, duration: CHAINED_ROLE_SECONDS };
  });
}

export function durationOf(profile: Profile, notices: Notice[] = []): number | undefined {
  const setting = settingOf(profile.settings, 'duration_seconds');
  if (!setting || /^\d+$/.test(setting.value)) return setting && Number(setting.value);
  const text = `${describeOrigin(setting)}: duration_seconds is not a whole number, so it is ignored`;
  notices.push({ code: 'ignored-duration', text });
  return undefined;
}
