import { expect } from 'vitest';
import { OTHER, PROD, test } from '../support/sandbox.js';
import { SAVED_FORMS } from '../support/saved-forms.js';

const comment = '# caf\u00e9\n';
const ini = (header) =>
  `${comment}[${header}]\nAWS_Access_Key_ID = ID\naws_secret_access_key=se/cr+et=\nRegion = eu-west-2\n`;

const READERS = {
  '.aws/config': ini('profile qa'),
  '.aws/credentials': `My keys\n${ini('qa')}`,
  '.aws/credentials.d/work': ini('qa'),
  '.secrets/aws': `${comment}KEYPAIRS[qa]='ID se/cr+et='\nregions[qa] = eu-west-2\n`,
  '.bash_aws_profiles': `${comment}aws_qa () {\n export aws_access_key_id=ID\n export AWS_SECRET_ACCESS_KEY=se/cr+et=\n AWS_REGION=eu-west-2\n}\n`,
  'keys.yml': `${comment}qa:\n  Key: ID\n  SECRET: se/cr+et=\n  region: eu-west-2\n`,
};

test.for(Object.keys(READERS))('%s reads the same however it is saved', async (file, { empty: box }) => {
  box.env.AWSENV_YAML_FILE = box.path('keys.yml');
  for (const [form, save] of Object.entries(SAVED_FORMS)) {
    box.write(file, save(READERS[file]));
    const printed = await box.ok('export qa -F ini');
    expect(printed, form).toBe('[qa]\naws_access_key_id = ID\naws_secret_access_key = se/cr+et=\nregion = eu-west-2\n');
  }
});

test('so does .awsenv', async ({ box }) => {
  for (const [form, save] of Object.entries(SAVED_FORMS)) {
    box.write('.awsenv', save(`${comment}Label = "prod" # main\n`));
    expect(await box.ok('-- printenv AWSENV_LABEL'), form).toBe('prod\n');
    box.write('.awsenv', save(`${comment}Account: ${OTHER}, ${PROD} # main\n`));
    expect(await box.ok('-- printenv AWSENV_LABEL'), form).toBe('prod\n');
    expect(await box.refusal('dev'), form).toContain('needs confirmation');
  }
});

test('so does awsenv.ini', async ({ box }) => {
  for (const [form, save] of Object.entries(SAVED_FORMS)) {
    box.write('.aws/awsenv.ini', save(`${comment}[p*]\nAWSENV_Env=\n\tA = 1\n[${PROD}]\nawsenv_confirm: true\n`));
    expect(await box.refusal('prod'), form).toContain('needs confirmation');
    expect(await box.ok('prod --yes printenv A'), form).toBe('1\n');
  }
});

const TIMES = [
  '2099-01-02T03:04:05Z',
  '2099-01-02T03:04:05.123Z',
  '2099-01-02T03:04:05+00:00',
  '2099-01-02T03:04:05UTC',
  '2099-01-02 05:04:05+0200',
];

test('so does the token file, with any spelling of a time', async ({ box, aws }) => {
  for (const [index, save] of Object.values(SAVED_FORMS).entries()) {
    const token = box.signIn({ expiresAt: TIMES[index % TIMES.length] });
    box.write(box.tokenFile(), save(JSON.stringify(token, null, 2)));
    expect(await box.accountOf(['prod', '--no-cache'])).toBe(PROD);
  }
  expect(aws.callsTo('CreateToken')).toEqual([]);
});

test('a torn token file asks for a sign-in', async ({ box }) => {
  box.write(box.tokenFile(), box.read(box.tokenFile()).slice(0, 120));
  expect(await box.refusal('prod')).toContain('awsenv login prod');
});

test('so does what a credential_process prints', async ({ box, aws }) => {
  const { id, secret, token } = aws.principals.issueForRole(OTHER, 'Helper', 'me', 3600);
  box.append('.aws/config', '[profile helper]\ncredential_process = cat output\n');
  for (const [index, save] of Object.values(SAVED_FORMS).entries()) {
    const output = {
      version: 1,
      accessKeyId: id,
      SecretAccessKey: secret,
      SessionToken: token,
      Expiration: TIMES[index % TIMES.length],
    };
    box.write('output', save(JSON.stringify(output, null, 2)));
    const env = await box.environmentOf(['helper', '--no-cache']);
    expect([box.keyIn(env).account, env.AWS_CREDENTIAL_EXPIRATION]).toEqual([OTHER, TIMES[0]]);
  }
});

test('UTF-16 appended to UTF-8, as by PowerShell’s >>, is refused with its line', async ({ box }) => {
  box.write(
    '.aws/credentials',
    Buffer.concat([Buffer.from(box.read('.aws/credentials')), Buffer.from('[qa]\r\n', 'utf16le')]),
  );
  expect(await box.refusal('dev')).toMatch(/credentials:4: .*mixes two encodings/);
});
