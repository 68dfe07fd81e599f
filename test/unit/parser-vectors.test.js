import { describe, expect, test } from 'vitest';
import { AwsFile } from '../../src/profiles/formats/aws-file.ts';
import { decodeText } from '../../src/system/files/text.ts';
import { HAS_VECTORS, readVectors } from '../support/vectors.js';

describe('parser vectors', () => {
  if (!HAS_VECTORS) return void test.skip('are not beside this checkout');
  const { tests } = readVectors('profile-parser-tests.json');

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

  test('are all here', () => expect(tests).toHaveLength(65));
  for (const [index, { name, input, output }] of tests.entries()) {
    const [reason, check] = DIFFERENT[index] ?? [];
    test(`${index}: ${reason ? `differs, since ${reason}` : name}`, () => {
      if (check) check(parse(input).profiles);
      else if (output.errorContaining) expect(() => parse(input)).toThrow(/^config:\d+: /);
      else expect(parse(input)).toEqual({ sso_sessions: {}, ...output.config });
    });
  }
});
