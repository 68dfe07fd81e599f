import { Refused } from './replies.js';

export const IAM_ACTIONS = {
  ListAccessKeys: (principals, caller) => ({
    AccessKeyMetadata: ownKeys(principals, caller).map(describe),
    IsTruncated: false,
  }),

  CreateAccessKey(principals, caller) {
    if (ownKeys(principals, caller).length >= 2) {
      throw new Refused(409, 'LimitExceeded', 'A user may have 2 access keys');
    }
    const key = principals.addKey(caller, { worksFrom: principals.aws.now() + principals.newKeyDelay });
    return { AccessKey: { ...describe(key), SecretAccessKey: key.secret } };
  },

  DeleteAccessKey(principals, caller, { AccessKeyId }) {
    if (!ownKeys(principals, caller).some(({ id }) => id === AccessKeyId)) throw new Refused(404, 'NoSuchEntity');
    principals.keys.delete(AccessKeyId);
    return {};
  },
};

function ownKeys(principals, caller) {
  if (caller.kind === 'user' || (caller.kind === 'session' && caller.hasMfa)) return principals.keysOf(caller);
  throw new Refused(403, 'InvalidClientTokenId', 'These credentials cannot call IAM');
}

function describe({ id, createdAt }) {
  return { AccessKeyId: id, Status: 'Active', CreateDate: new Date(createdAt).toISOString() };
}
