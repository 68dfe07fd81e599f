import { Refused } from './replies.js';

const denied = (why) => new Refused(403, 'AccessDenied', why);
const invalid = (why) => new Refused(400, 'ValidationError', why);

export const STS_ACTIONS = {
  GetCallerIdentity: (_, { account, arn, id }) => ({ Account: account, Arn: arn, UserId: id }),

  GetSessionToken(principals, caller, params) {
    if (caller.kind !== 'user') throw denied('Cannot call GetSessionToken with session credentials');
    const seconds = durationOf(params, 43_200, 129_600);
    const { account, arn, mfaSerial } = caller;
    const mfa = principals.spendCode(caller, params);
    return wrap(principals.issue({ kind: 'session', account, arn, mfaSerial, ...mfa }, seconds));
  },

  GetFederationToken(principals, { kind, account }, params) {
    if (kind !== 'user') throw denied('Cannot call GetFederationToken with session credentials');
    if (!/^[\w+=,.@-]{2,32}$/.test(params.Name)) throw invalid('The name is not valid');
    const identity = { kind: 'federated', account, arn: `arn:aws:sts::${account}:federated-user/${params.Name}` };
    return wrap(principals.issue({ ...identity, policy: params.Policy }, durationOf(params, 43_200, 129_600)));
  },

  AssumeRole(principals, caller, params) {
    const role = findRole(principals, params);
    if (caller.kind !== 'user' && params.DurationSeconds > 3600) {
      throw invalid('DurationSeconds is over the 1 hour limit for roles assumed by role chaining');
    }
    const seconds = durationOf(params, 3600, role.maxDuration);
    const { hasMfa, mfaAt } = principals.spendCode(caller, params);
    const isMfaOld = principals.aws.now() - (mfaAt ?? 0) > role.maxMfaAge * 1000;
    const isTrusted = (role.trusts ?? caller.account) === caller.account && caller.kind !== 'federated';
    if (
      !isTrusted ||
      isMfaOld ||
      (role.needsMfa && !hasMfa) ||
      (role.externalId && role.externalId !== params.ExternalId)
    ) {
      throw denied(`${caller.arn} may not assume ${params.RoleArn}`);
    }
    return wrap(
      principals.issueForRole(role.account, role.name, params.RoleSessionName, seconds, {
        hasMfa,
        mfaAt,
        source: caller,
        params,
      }),
    );
  },

  AssumeRoleWithWebIdentity(principals, _, params) {
    const role = findRole(principals, params);
    if (params.WebIdentityToken !== role.webToken) throw new Refused(400, 'InvalidIdentityToken');
    const seconds = durationOf(params, 3600, role.maxDuration);
    return wrap(principals.issueForRole(role.account, role.name, params.RoleSessionName, seconds, { params }));
  },
};

function findRole(principals, { RoleArn, RoleSessionName = '' }) {
  if (!/^[\w+=,.@-]{2,64}$/.test(RoleSessionName)) throw invalid('The session name is not valid');
  if (!principals.roles.has(RoleArn)) throw denied(`The caller may not assume ${RoleArn}`);
  return principals.roles.get(RoleArn);
}

function durationOf({ DurationSeconds }, usual, longest) {
  const seconds = Number(DurationSeconds ?? usual);
  if (!(seconds >= 900 && seconds <= longest)) throw invalid(`DurationSeconds must be from 900 to ${longest}`);
  return seconds;
}

function wrap({ id, secret, token, expiresAt }) {
  const Expiration = new Date(expiresAt).toISOString();
  return { Credentials: { AccessKeyId: id, SecretAccessKey: secret, SessionToken: token, Expiration } };
}
