import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseProcessOutput } from '../../src/credentials/steps/process.ts';
import { quoteFish, quoteSh } from '../../src/launch/shell/syntax.ts';
import { parseKeyDownload } from '../../src/manage/keys/download.ts';
import { AwsFile, formatHeader } from '../../src/profiles/formats/aws-file.ts';
import { parseRules } from '../../src/profiles/formats/awsenv-ini.ts';
import { parseDirectoryFile } from '../../src/profiles/formats/directory-file.ts';
import { parseBashProfiles } from '../../src/profiles/formats/shell-functions.ts';
import { parseSecrets } from '../../src/profiles/formats/shell-arrays.ts';
import { parseYamlKeys } from '../../src/profiles/formats/yaml-data.ts';
import { Failure } from '../../src/system/errors.ts';
import { applyLineEdits } from '../../src/system/files/line-edits.ts';
import { silenceNotices } from '../../src/system/terminal/output.ts';
import { decodeText } from '../../src/system/files/text.ts';
import { splitWords } from '../../src/system/processes/words.ts';
import { PYTHON } from '../support/clients.js';
import { PROPERTY } from '../support/property.js';
import { isInstalled } from '../support/sandbox.js';
import { SAVED_FORMS } from '../support/saved-forms.js';

const { timeout, ...runs } = PROPERTY;
silenceNotices();

const PIECES = [
  ...'[]{}()=:;,#"\'`\\$&|<>*!?-%@ \t\n\n\n\r',
  ...[
    'profile ',
    'default',
    'DEFAULT',
    'aws_access_key_id',
    's3 =\n ',
    'keypairs[',
    'regions[',
    'aws_x () {',
    'function ',
    'export ',
  ],
  ...[
    'AWS_ACCESS_KEY_ID=',
    '<<EOF',
    "$'",
    '$(',
    '${',
    'key: ',
    '<<: ',
    '&a ',
    '*a',
    '---\n',
    '!!binary ',
    'label = ',
    'x',
    '__proto__',
  ],
  ...[
    'Access key ID,Secret access key\n',
    'AWSAccessKeyId=',
    '{"Version":1,',
    '"AccessKeyId":',
    '"Expiration":',
    'null',
    '\\u',
    '\\x',
    'é',
  ],
];
const almostSyntax = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 40, size: 'max' })
  .map((pieces) => pieces.join(''));
const anyBytes = fc
  .oneof({ arbitrary: almostSyntax, weight: 4 }, fc.uint8Array({ maxLength: 200 }))
  .map((one) => Buffer.from(one));

const asText = (parse) => (bytes) => parse(decodeText(bytes, 'file'), 'file');
const PARSERS = {
  config: asText((text) => new AwsFile('file', 'config', text).entries()),
  credentials: asText((text) => new AwsFile('file', 'credentials', text).entries()),
  secrets: asText(parseSecrets),
  'bash profiles': asText(parseBashProfiles),
  YAML: asText(parseYamlKeys),
  'key download': asText(parseKeyDownload),
  '.awsenv': asText(parseDirectoryFile),
  'awsenv.ini': asText(parseRules),
  'helper output': (bytes) => parseProcessOutput(bytes, 'file'),
};

test.for(Object.keys(PARSERS))('the %s parser gives a result or a failure that names the file', { timeout }, (name) => {
  const property = fc.property(anyBytes, (bytes) => {
    try {
      expect(PARSERS[name](bytes)).toBeDefined();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      expect(error.message).toMatch(/^file/);
    }
  });
  fc.assert(property, { ...runs, numRuns: runs.numRuns * 10 });
});

test('any name survives a config header', { timeout }, () => {
  const name = almostSyntax.filter((text) => text && !/[\r\n]|\]\s*[#;]/.test(text));
  fc.assert(
    fc.property(
      name,
      (one) => void expect(new AwsFile('file', 'config', formatHeader('config', one)).names()).toEqual([one]),
    ),
    { ...runs, examples: [["\\\\u'"]] },
  );
});

test.skipIf(!isInstalled(PYTHON))('words are split as Python splits them for the AWS CLI', { timeout }, () => {
  const lines = fc.sample(fc.string({ unit: fc.constantFrom(...'a$ \t\n\'"\\#'), maxLength: 12 }), {
    ...runs,
    numRuns: runs.numRuns * 10,
  });
  const script = `
import json, shlex, sys
def split(line):
    try: return shlex.split(line)
    except ValueError: pass
json.dump([split(line) for line in json.load(sys.stdin)], sys.stdout)`;
  const { stdout } = spawnSync(PYTHON, ['-c', script], { input: JSON.stringify(lines), maxBuffer: Infinity });
  expect(lines.map((line) => splitWords(line) ?? null)).toEqual(JSON.parse(stdout));
});

test('an edit changes only its own lines, in any saved form', { timeout }, () => {
  const line = fc.stringMatching(/^[a-z][a-z é=#[\]]{0,8}[a-z]$/);
  const forms = Object.entries(SAVED_FORMS).filter(([name]) => !/stray|last line/.test(name));
  const property = fc.property(
    fc.array(line, { minLength: 2 }),
    fc.nat(),
    fc.nat(2),
    fc.constantFrom(...forms),
    (lines, at, remove, [, save]) => {
      const saved = (some) => Buffer.from(save(some.map((one) => `${one}\n`).join('')));
      const index = at % lines.length;
      const edited = applyLineEdits(saved(lines), [{ line: index + 1, remove, insert: ['new'] }]);
      expect(edited).toEqual(saved(lines.toSpliced(index, remove, 'new')));
    },
  );
  fc.assert(property, runs);
});

describe.each([
  ['sh', quoteSh],
  ['bash', quoteSh],
  ['zsh', quoteSh],
  ['fish', quoteFish],
])('%s', (shell, quote) => {
  test.skipIf(!isInstalled(shell))('reads back whatever was quoted for it', { timeout }, () => {
    // fish keeps the private-use characters for itself.
    const text = fc.oneof(almostSyntax, fc.string({ unit: 'grapheme' }), fc.string({ unit: 'binary-ascii' }));
    const values = fc.sample(
      text.filter((one) => !/[\0\p{Co}]/u.test(one)),
      runs,
    );
    const assign = (value) => (shell === 'fish' ? `set V ${quote(value)}` : `export V=${quote(value)}`);
    const input = values.map((value) => `${assign(value)}; printf '%s\\0' "$V"\n`).join('');
    const flags = { sh: [], bash: ['--norc'], zsh: ['-f'], fish: ['--no-config'] }[shell];
    const env = { PATH: '/usr/bin:/bin', LANG: 'C.UTF-8', HOME: '/dev/null' };
    // Through cat, since fish reads no script from a socket.
    const { stdout } = spawnSync('sh', ['-c', 'cat | "$@"', 'sh', shell, ...flags], {
      input,
      env,
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    expect(stdout.split('\0').slice(0, -1)).toEqual(values);
  });
});
