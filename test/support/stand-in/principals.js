import { randomBytes, randomInt } from 'node:crypto';
import { Refused } from './replies.js';

const newId = (prefix) => prefix + randomBytes(8).toString('hex').toUpperCase();
const newSecret = () => `s${randomBytes(30).toString('base64').slice(1)}`;

/** The users, roles, keys and MFA devices of every account. */
export class Principals {
  keys = new Map();
  roles = new Map();
  /** Milliseconds until a key from CreateAccessKey works. */
  newKeyDelay = 0;
  /** The ARNs of the users under AWS's sample policy that denies all but GetSessionToken without MFA. */
  forcedToMfa = new Set();
  #unusedCodes = new Set();

  constructor(aws) {
    this.aws = aws;
  }

  /** Gives the user's first key. */
  addUser(account, name = 'user', fixed = {}) {
    const user = {
      account,
      arn: `arn:aws:iam::${account}:user/${name}`,
      mfaSerial: `arn:aws:iam::${account}:mfa/${name}`,
    };
    return this.addKey(user, fixed);
  }

  addKey({ account, arn, mfaSerial }, extra = {}) {
    const key = {
      kind: 'user',
      id: newId('AKIA'),
      secret: newSecret(),
      createdAt: this.aws.now(),
      account,
      arn,
      mfaSerial,
      ...extra,
    };
    this.keys.set(key.id, key);
    return key;
  }

  keysOf({ arn }) {
    return [...this.keys.values()].filter((key) => key.kind === 'user' && key.arn === arn);
  }

  /** `rules` may hold externalId, needsMfa, maxMfaAge (seconds), maxDuration, webToken and trusts (the caller's account). */
  addRole(account, name, rules = {}) {
    const arn = `arn:${rules.partition ?? 'aws'}:iam::${account}:role/${name}`;
    this.roles.set(arn, { account, name, maxDuration: 43_200, ...rules });
    return arn;
  }

  issue(identity, seconds) {
    const expiresAt = Math.floor(this.aws.now() / 1000 + (this.aws.lifetime ?? seconds)) * 1000;
    const key = {
      ...identity,
      id: newId('ASIA'),
      secret: newSecret(),
      token: randomBytes(100).toString('base64'),
      expiresAt,
    };
    this.keys.set(key.id, key);
    return key;
  }

  issueForRole(account, role, sessionName, seconds, more = {}) {
    return this.issue(
      { kind: 'role', account, ...more, arn: `arn:aws:sts::${account}:assumed-role/${role}/${sessionName}` },
      seconds,
    );
  }

  /** What the user's device shows next. It works once. */
  nextCode({ mfaSerial }) {
    const code = String(randomInt(1_000_000)).padStart(6, '0');
    this.#unusedCodes.add(`${mfaSerial} ${code}`);
    return code;
  }

  /** What a call's MFA is: that of its own code, else that of the session which signed it. A role has no device. */
  spendCode(caller, { SerialNumber, TokenCode }) {
    if (!SerialNumber && !TokenCode) return { hasMfa: caller.hasMfa ?? false, mfaAt: caller.mfaAt };
    if (SerialNumber === caller.mfaSerial && this.#unusedCodes.delete(`${SerialNumber} ${TokenCode}`)) {
      return { hasMfa: true, mfaAt: this.aws.now() };
    }
    throw new Refused(403, 'AccessDenied', 'MultiFactorAuthentication failed: the code is not valid');
  }
}
