// For generated files that botocore accepts, awsenv must reach the same identity.

import fc from 'fast-check';
import { expect } from 'vitest';
import { BOTO3, loopbackRules, PYTHON } from '../support/clients.js';
import { PROPERTY } from '../support/property.js';
import { SESSION, succeeded, testWith } from '../support/sandbox.js';

const NAMES = ['default', 'a.b', 'c d'];

const ASK_BOTOCORE = `
import botocore.session, json, os, sys
for line in sys.stdin:
    os.environ['AWS_CONFIG_FILE'], os.environ['AWS_SHARED_CREDENTIALS_FILE'], name = json.loads(line)
    try:
        print(botocore.session.Session(profile=name).get_credentials().get_frozen_credentials().access_key)
    except Exception:
        print()
`;

const section = fc.record({
  sources: fc.shuffledSubarray(['keys', 'sso', 'process', 'role'], { maxLength: 2 }),
  source: fc.constantFrom(...NAMES),
  delimiter: fc.constantFrom(' = ', '=', ': '),
  indent: fc.constantFrom('', '  '),
  upperCase: fc.boolean(),
  noise: fc.constantFrom('', '# aws_access_key_id = no', 's3 =\n      aws_access_key_id = no', '; note'),
});
const file = fc.record({
  sections: fc.tuple(...NAMES.map(() => fc.option(section, { freq: 4 }))),
  end: fc.constantFrom('\n', '\r\n'),
});

/** Every source and role is in an account of its own, so the accounts on the way tell which were used. */
function writeFile(box, path, isConfig, { sections, end }, newAccount) {
  const { principals, sso } = box.aws;
  const settingsOf = {
    keys: (key = principals.addUser(newAccount())) => ({
      aws_access_key_id: key.id,
      aws_secret_access_key: key.secret,
    }),
    process: ({ id, secret } = principals.addUser(newAccount())) => ({
      credential_process: `echo '${JSON.stringify({ Version: 1, AccessKeyId: id, SecretAccessKey: secret })}'`,
    }),
    sso(id = newAccount()) {
      sso.accounts.push({ id, roles: ['Admin'] });
      return { sso_session: 'corp', sso_account_id: id, sso_role_name: 'Admin' };
    },
  };
  const lines = sections.flatMap((one, index) => {
    if (!one) return [];
    const role = () => ({ role_arn: principals.addRole(newAccount(), 'role'), source_profile: one.source });
    const settings = one.sources.flatMap((kind) => Object.entries((settingsOf[kind] ?? role)()));
    const written = settings.map(
      ([key, value]) => `${one.upperCase ? key.toUpperCase() : key}${one.delimiter}${value}`,
    );
    const header = isConfig && index > 0 ? `[profile "${NAMES[index]}"]` : `[${NAMES[index]}]`;
    return [header, ...[...written, one.noise].map((line) => one.indent + line)];
  });
  return box.write(path, `${isConfig ? SESSION : ''}${lines.join('\n')}\n`.replaceAll('\n', end));
}

testWith(BOTO3)(
  'awsenv reaches the identity that botocore reaches',
  { timeout: PROPERTY.timeout },
  async ({ box, aws }) => {
    let accounts = 400_000_000_000;
    const newAccount = () => String(accounts++);
    const questions = fc
      .sample(fc.tuple(file, file), { ...PROPERTY, numRuns: PROPERTY.numRuns / 5 })
      .flatMap((files, index) => {
        const paths = files.map((one, kind) => writeFile(box, `${index}.${kind}`, kind === 0, one, newAccount));
        return NAMES.map((name) => [...paths, name]);
      });
    const input = questions.map((question) => `${JSON.stringify(question)}\n`).join('');
    const env = { ...loopbackRules(box), AWS_DEFAULT_REGION: 'us-east-1', AWS_STS_REGIONAL_ENDPOINTS: 'regional' };
    const answers = succeeded(await box.exec([PYTHON, '-c', ASK_BOTOCORE], { env, input })).split('\n');
    const pathTo = (key) => (key.source ? [...pathTo(key.source), key.account] : [key.account]);

    const accepted = questions
      .map((question, index) => [...question, answers[index]])
      .filter((answered) => answered[3]);
    expect(accepted.length).toBeGreaterThan(questions.length / 3);
    for (const [AWS_CONFIG_FILE, AWS_SHARED_CREDENTIALS_FILE, name, keyId] of accepted) {
      const ours = await box.keyOf([name, '--no-session'], { env: { AWS_CONFIG_FILE, AWS_SHARED_CREDENTIALS_FILE } });
      const files = `${name} in\n${box.read(AWS_CONFIG_FILE)}\nand\n${box.read(AWS_SHARED_CREDENTIALS_FILE)}`;
      expect(pathTo(ours), files).toEqual(pathTo(aws.principals.keys.get(keyId)));
    }
  },
);
