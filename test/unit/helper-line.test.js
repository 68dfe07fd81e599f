import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { optionsOf } from '../../src/cli/grammar.ts';
import { parse } from '../../src/cli/parse.ts';
import { exportedBy, readHelperLine, renameProfile } from '../../src/profiles/helper-line.ts';
import { OPTIONS } from '../../src/system/command-line/options.ts';
import { scan } from '../../src/system/command-line/scan.ts';
import { exportWords } from '../../src/system/installation.ts';
import { joinWords } from '../../src/system/processes/words.ts';
import { PROPERTY } from '../support/property.js';

const { timeout, ...runs } = PROPERTY;

describe('a line that runs aws-vault', () => {
  test.for([
    ['aws-vault export --format=json me', 'me'],
    ['/opt/bin/aws-vault --prompt osascript export --no-session --format json "my key"', 'my key'],
    ['aws-vault exec -j me', 'me'],
    ['aws-vault exec me --json --no-session', 'me'],
    ['aws-vault exec me -- print-other-keys', undefined],
    ['aws-vault exec me print-other-keys', undefined],
    ['not-aws-vault export me', undefined],
    ['env AWS_VAULT_BACKEND=pass aws-vault export me', undefined],
  ])('%s asks for %s', ([line, name]) => expect(exportedBy('aws-vault', line)?.label).toBe(name));
});

test.for([
  'awsenv export --duration 2h @ -F process',
  'awsenv export --profile=@ -F process',
  'awsenv --profile @ export -Fprocess',
  'awsenv --region default export -F process -- @',
  'awsenv export /@ -F process',
  'awsenv export --context /default/default "@" --role-arn arn:aws:iam::111111111111:role/default',
  '/home/default/bin/awsenv-linux-x64 export @',
  '/usr/bin/node /opt/awsenv/dist/awsenv.cjs export @',
  'npx awsenv@0.2 export @',
  'env NOTE=default AWS_CONFIG_FILE=/etc/awsenv awsenv export @',
  'awsenv export --duration 2h\n@ -F process',
  `sh -c 'awsenv export 2>/dev/null @ -F process | tee default'`,
  `sh -c "cd default && awsenv export --min-ttl 20m @ -F process"`,
  'awsenv @ -- print-keys default',
  'awsenv run @ aws configure export-credentials',
  'awsenv dev -- aws configure export-credentials --profile @',
  'aws-vault exec default -- aws --profile=@ configure export-credentials',
  'env AWS_PROFILE=@ aws configure export-credentials',
  `sh -c 'aws --profile @ sso login; aws configure export-credentials --profile @'`,
])('%j is renamed at each @ and nowhere else, and back', (shape) => {
  const [before, after] = ['default', 'default-before-awsenv'].map((name) => shape.replace(/(?<!awsenv)@/g, name));
  expect(renameProfile(before, 'default', 'default-before-awsenv')).toBe(after);
  expect(renameProfile(after, 'default-before-awsenv', 'default')).toBe(before);
});

test.for([
  'awsenv export --region default dev',
  'awsenv export keychain/default',
  'awsenv export default-2',
  'aws-vault export default',
  '/opt/awsenv/other-tool export default',
  'aws --profile default configure export-credentials --profile dev',
  'awsenv export "default',
])('%j does not name the profile default', (line) => expect(renameProfile(line, 'default', 'former')).toBe(line));

test.for([
  ['awsenv export --duration 2h dev -F process', ['dev']],
  ['aws configure export-credentials', ['configure', 'export-credentials', 'default']],
  ['pass show aws', ['show', 'aws']],
  ['helper --profile=dev', ['--profile=dev', '--profile', 'dev']],
])('%j may need %j', ([line, labels]) => expect(readHelperLine(line).labels).toEqual(labels));

test('the lines that awsenv writes are known whatever its program is called, and no other line is', () => {
  for (const words of [exportWords('keychain/dev'), exportWords('dev', '/record'), exportWords('-x', '/a b')]) {
    expect(readHelperLine(joinWords(['/opt/ae', ...words])).written).toMatchObject({
      programFiles: ['/opt/ae'],
      words,
    });
    expect(readHelperLine(joinWords(['awsenv', ...words])).written).toBeUndefined();
    expect(readHelperLine(joinWords(['/opt/awsenv', ...words, '--quiet'])).written).toBeUndefined();
  }
});

test('the label of any export is the one that the command itself would take', { timeout }, async () => {
  const word = fc.constantFrom('default', 'dev', 'process', 'export', '2h', 'a b');
  const option = fc
    .tuple(fc.constantFrom(...optionsOf('export').filter((name) => !/profile|format/.test(name))), word, fc.boolean())
    .map(([name, value, isInline]) =>
      OPTIONS[name].value ? (isInline ? [`--${name}=${value}`] : [`--${name}`, value]) : [`--${name}`],
    );
  const options = fc.array(option, { maxLength: 3 }).map((all) => all.flat());
  const label = word.chain((name) => fc.constantFrom([name], ['--profile', name], [`--profile=${name}`]));
  const check = async (before, after, named, last) => {
    const argv = [...before, 'export', ...after, ...named, ...last];
    const { words } = await parse('export', scan(argv), argv);
    expect([exportedBy('awsenv', joinWords(['awsenv', ...argv]))?.label]).toEqual(words);
  };
  await fc.assert(fc.asyncProperty(options, options, label, options, check), runs);
});
