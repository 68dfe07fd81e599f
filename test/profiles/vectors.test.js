// The public vectors of smithy-rs (Apache-2.0, Amazon.com, Inc.), read from beside the checkout.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test as plainTest } from 'vitest';
import { AwsFile } from '../../src/profiles/formats/aws-file.ts';
import { decodeText } from '../../src/system/files/text.ts';
import { PROJECT, test } from '../support/sandbox.js';

const FOLDER = join(PROJECT, '../shared/vectors');
const read = (name) => JSON.parse(readFileSync(join(FOLDER, name), 'utf8'));

describe('parser vectors', () => {
  if (!existsSync(FOLDER)) return void plainTest.skip('are not beside this checkout');
  const { tests } = read('profile-parser-tests.json');

  /** Where awsenv follows the AWS CLI instead: the reason, and the profiles that it finds. */
  const DIFFERENT = {
    2: ['any character may be in a name', (found) => expect(Object.keys(found)).toHaveLength(2)],
    16: ['a colon also ends a key', (found) => expect(found.foo).toEqual({ key: 'value' })],
    38: ['of two spellings the later wins', (found) => expect(Object.keys(found.default)).toEqual(['name2'])],
    40: [
      'a name in the credentials file may hold spaces',
      (found) => expect(Object.keys(found)).toEqual(['in valid 2']),
    ],
    41: ['a key may hold spaces', (found) => expect(Object.keys(found.foo)).toEqual(['in valid'])],
  };

  // The whole content of a file is not something that the binary prints, so these call the reader.
  function parse({ configFile = '', credentialsFile = '' }) {
    const open = (dialect, text) => new AwsFile(dialect, dialect, decodeText(Buffer.from(text), dialect));
    const [config, credentials] = [open('config', configFile), open('credentials', credentialsFile)];
    const collect = (files, kind) => {
      const found = {};
      for (const file of files) {
        for (const name of file.names(kind)) {
          const settings = [...file.entry(name, kind).settings].map(([key, { value }]) => [key, value]);
          found[name] = { ...found[name], ...Object.fromEntries(settings) };
        }
      }
      return found;
    };
    return { profiles: collect([config, credentials], 'profile'), sso_sessions: collect([config], 'sso-session') };
  }

  plainTest('are all here', () => expect(tests).toHaveLength(65));
  for (const [index, { name, input, output }] of tests.entries()) {
    const [reason, check] = DIFFERENT[index] ?? [];
    plainTest(`${index}: ${reason ? `differs, since ${reason}` : name}`, () => {
      if (check) check(parse(input).profiles);
      else if (output.errorContaining) expect(() => parse(input)).toThrow(/^config:\d+: /);
      else expect(parse(input)).toEqual({ sso_sessions: {}, ...output.config });
    });
  }
});

describe('role-chain vectors', () => {
  if (!existsSync(FOLDER)) return void plainTest.skip('are not beside this checkout');
  const vectors = read('assume-role-tests.json');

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
