import { truncateSync } from 'node:fs';
import { expect } from 'vitest';
import { IS_STANDALONE, PROD, ssoLines, test, testWith } from '../support/sandbox.js';
import { gpgEncrypt, setUpGpg } from '../support/vaults.js';

const MIB = 2 ** 20;
const RUNTIME_MIB = 64;

/** The caps are on the heap and on processor time, so that a busy machine cannot fail the test. */
async function capped(box, words, heapMib = 64) {
  const env = { NODE_OPTIONS: `--max-old-space-size=${heapMib}`, AWSENV_YAML_FILE: box.path('keys.yml') };
  if (!IS_STANDALONE) return box.sh(`ulimit -t 20; exec awsenv ${words}`, { env });
  // Bun has no cap on its heap, so GNU time reports the peak.
  const result = await box.sh(`ulimit -t 20; exec /usr/bin/time -qf %M -o peak awsenv ${words}`, { env });
  expect(result.status).toBeLessThan(128);
  expect(Number(box.read('peak')) / 1024).toBeLessThan(RUNTIME_MIB + heapMib);
  return result;
}

const refusedWith = (message) => ({ status: 125, stderr: expect.stringContaining(message) });

test.for([
  '.aws/config',
  '.aws/credentials',
  '.aws/awsenv.ini',
  '.aws/credentials.d/work',
  '.secrets/aws',
  '.bash_aws_profiles',
  'keys.yml',
])('%s is refused over 16 MiB', async (file, { empty: box }) => {
  truncateSync(box.write(file, ''), 4096 * MIB);
  expect(await capped(box, 'qa -- true')).toMatchObject(refusedWith('limit of 16 MiB'));
});

test.for([15, 4096])('a .awsenv of %i MiB is refused unread', async (size, { box }) => {
  truncateSync(box.write('.awsenv', '\n'.repeat(15 * MIB)), size * MIB);
  for (const label of ['', 'prod']) {
    expect(await capped(box, `${label} -- true`)).toMatchObject(refusedWith('limit of 64 KiB'));
  }
});

testWith('gpg')('so is a small file that decrypts to more', async ({ empty: box }) => {
  await setUpGpg(box);
  await gpgEncrypt(box, '.aws/credentials.gpg', '#'.repeat(17 * MIB));
  expect(await capped(box, 'qa true')).toMatchObject(refusedWith('limit of 16 MiB'));
});

test('YAML aliases and nesting are bounded', async ({ empty: box }) => {
  const laughs = Array.from(
    { length: 9 },
    (_, level) => `l${level + 1}: &l${level + 1} [${`*l${level}, `.repeat(9)}]\n`,
  ).join('');
  for (const [content, message] of [
    [`l0: &l0 x\n${laughs}qa: {key: *l9, secret: x}`, 'aliases go too far'],
    [`a: &a x\nqa: [${'*a, '.repeat(101)}]`, 'limit of 100 aliases'],
    [`qa: ${'['.repeat(MIB)}`, 'limit of 32 levels'],
  ]) {
    box.write('keys.yml', content);
    expect(await capped(box, 'qa true')).toMatchObject(refusedWith(message));
  }
});

test('a config of 15 MiB launches', async ({ box }) => {
  box.append(
    '.aws/config',
    Array.from({ length: 165_000 }, (_, index) => `[profile p${index}]\n${ssoLines(PROD)}`).join(''),
  );
  expect(await capped(box, 'p164999 echo ran', 512)).toMatchObject({ status: 0, stdout: 'ran\n' });
});

const REPEATED = [
  ' ',
  '\n',
  '[',
  ']',
  '] ',
  '"',
  '\\',
  '=',
  '#',
  ' #',
  'a ',
  'a=\n',
  ' a=b\n',
  '$(',
  '{ ',
  '[a]\n',
  'a[',
  '<<a\n',
  '[x]\nk=v\n',
];

test.for([
  ['.aws/config', '[profile '],
  ['.aws/config', '[profile qa]\nkey = '],
  ['.aws/credentials.d/work', '[DEFAULT]\nqa = 1\n'],
  ['.secrets/aws', 'keypairs[qa]='],
  ['.bash_aws_profiles', 'aws_qa () { export '],
  ['.awsenv', 'label = '],
  ['.awsenv', 'account = '],
  ['.aws/awsenv.ini', '['],
  ['.aws/awsenv.ini', '[*]\nawsenv_env = '],
  ['keys.csv', 'Access key ID,Secret access key\n'],
])(
  'no repeated piece in %s after %j makes the time grow faster than the file',
  async ([file, start], { empty: box }) => {
    const words = { '.awsenv': '-- true', 'keys.csv': 'import keys.csv' }[file] ?? 'qa true';
    const secondsFor = async (piece, size) => {
      box.write(file, `${start}${piece.repeat(size / piece.length)}x]\n`);
      const { stdout, stderr } = await box.sh(`ulimit -t 30; awsenv ${words} >/dev/null; echo $?; times`);
      const [status, , children] = stdout.split('\n');
      expect([Number(status) < 128, stderr.includes('unexpected failure')], JSON.stringify(piece)).toEqual([
        true,
        false,
      ]);
      return [...children.matchAll(/(\d+)m([\d.]+)s/g)].reduce(
        (sum, [, minutes, seconds]) => sum + 60 * minutes + +seconds,
        0,
      );
    };
    // Processor time, which a busy machine hardly changes. With the square of the size it would grow 256 times.
    for (const piece of REPEATED) {
      const size = file === '.awsenv' ? MIB / 17 : MIB / 2;
      const [small, large] = [await secondsFor(piece, size / 16), await secondsFor(piece, size)];
      expect(large / small, JSON.stringify(piece)).toBeLessThan(2 * 16);
    }
  },
);
