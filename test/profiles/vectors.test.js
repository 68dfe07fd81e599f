import { describe, expect, test as plainTest } from 'vitest';
import { test } from '../support/sandbox.js';
import { HAS_VECTORS, readVectors } from '../support/vectors.js';

describe('role-chain vectors', () => {
  if (!HAS_VECTORS) return void plainTest.skip('are not beside this checkout');
  const vectors = readVectors('assume-role-tests.json');

  /** Refused where the vector has a chain, for this reason. */
  const REFUSED = {
    5: ['instance metadata is off in tests', 'Ec2InstanceMetadata: AWS_EC2_METADATA_DISABLED'],
    26: ['as in the AWS CLI, sso_session alone gives a token but no credentials', 'has no credentials'],
  };

  const sections = (kind, blocks = {}) =>
    Object.entries(blocks).flatMap(([name, settings]) => [
      `[${kind} ${name}]`,
      ...Object.entries(settings).map((pair) => pair.join(' = ')),
    ]);

  /** Has the stand-in grant this chain and nothing else, and gives the calls that it should then see. */
  function grant(box, chain) {
    const { principals, sso } = box.aws;
    return chain.flatMap(({ AccessKey, Sso, AssumeRole, WebIdentityToken }) => {
      if (AccessKey) {
        principals.addUser('123456789001', 'source', {
          id: AccessKey.access_key_id,
          secret: AccessKey.secret_access_key,
        });
        return [];
      }
      if (Sso) {
        sso.accounts.push({ id: Sso.sso_account_id, roles: [Sso.sso_role_name] });
        box.signIn({ startUrl: Sso.sso_start_url }, Sso.sso_start_url);
        return {
          action: 'GetRoleCredentials',
          params: { account_id: Sso.sso_account_id, role_name: Sso.sso_role_name },
        };
      }
      const { role_arn: RoleArn, role_session_name: name, external_id: externalId } = AssumeRole ?? WebIdentityToken;
      principals.addRole(RoleArn.split(':')[4], RoleArn.split('/')[1], { externalId, webToken: 'token' });
      const action = AssumeRole ? 'AssumeRole' : 'AssumeRoleWithWebIdentity';
      return { action, params: { RoleArn, RoleSessionName: name ?? expect.stringMatching(/^awsenv-/) } };
    });
  }

  plainTest('are all here', () => expect(vectors).toHaveLength(28));
  for (const [index, { docs, input, output }] of vectors.entries()) {
    const [reason, message = ''] = REFUSED[index] ?? [];
    test(`${index}: ${reason ? `is refused, since ${reason}` : docs}`, async ({ empty: box, aws }) => {
      const config = [...sections('profile', input.profiles), ...sections('sso-session', input.sso_sessions)].join(
        '\n',
      );
      box.write('.aws/config', config.replace(/(?<=web_identity_token_file = ).*/g, box.write('token', 'token')));
      const calls = output.Error || reason ? [] : grant(box, output.ProfileChain);
      if (calls.length > 0) await box.keyOf(input.selected_profile);
      else expect(await box.refusal(input.selected_profile)).toContain(message);
      expect(aws.calls).toMatchObject(calls);
    });
  }
});
