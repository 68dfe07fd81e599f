// Apart from test/, since these need the npm registry and rebuild dist/. A clone has the last commit.

import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { textOf } from '../test/support/manual.js';
import { DEV, PROD, PROJECT, test, toolPath } from '../test/support/sandbox.js';
import { withKey } from '../test/support/vaults.js';

const timeout = 600_000;
const npm = (words, cwd) => execFileSync('npm', words, { cwd, encoding: 'utf8', stdio: 'pipe' });

function pack(box) {
  npm(['pack', '--pack-destination', box.root], PROJECT);
  return join(
    box.root,
    readdirSync(box.root).find((name) => name.endsWith('.tgz')),
  );
}

/** Makes the sandbox's awsenv the installed one, and gives the package's folder. */
function useInstalled(box) {
  box.install(join(box.root, 'prefix/bin/awsenv'));
  const folder = join(box.root, 'prefix/lib/node_modules/awsenv');
  expect(realpathSync(join(box.bin, 'awsenv'))).toBe(join(folder, 'dist/awsenv.cjs'));
  return folder;
}

function install(box, tarball) {
  npm(['install', '--global', '--prefix', join(box.root, 'prefix'), '--no-audit', '--no-fund', tarball], box.root);
  return useInstalled(box);
}

const README_LINE = /^npm install -g [^#\n]*/m.exec(textOf('README.md'))[0];
const npmTool = (name) => toolPath(`node_modules/${name}/bin/npm-cli.js`);
const TOOLS = {
  'npm 10': { npm: npmTool('npm-oldest') },
  "this machine's npm": {},
  'the newest npm and Node': { npm: npmTool('npm-newest'), node: toolPath('newest/bin/node') },
};

/** Gives a function that types a line in a fresh clone, with these programs first on PATH. */
function inClone(box, programs) {
  const [cwd, bin] = ['clone', 'tools'].map((name) => join(box.root, name));
  execFileSync('git', ['clone', '--quiet', PROJECT, cwd]);
  mkdirSync(bin);
  for (const [name, file] of Object.entries(programs)) symlinkSync(realpathSync(file), join(bin, name));
  // What npx has set for this run would reach the other npm too.
  const own = Object.entries(process.env).filter(
    ([name]) => !/^npm_(?!config_(registry|cache|userconfig)$)/.test(name),
  );
  const env = {
    ...Object.fromEntries(own),
    PATH: `${bin}:${process.env.PATH}`,
    npm_config_prefix: join(box.root, 'prefix'),
  };
  return (line) => execFileSync('sh', ['-c', line], { cwd, env, encoding: 'utf8', stdio: 'pipe' });
}

async function expectToWork(box) {
  expect([await box.accountOf('dev'), await box.accountOf('prod')]).toEqual([DEV, PROD]);
  expect(await box.awsenv('dev -- printenv SHELLSTACK')).toMatchObject({ status: 0, stdout: 'aws:dev\n', stderr: '' });
  expect(await box.ok('init zsh')).toContain('awsenv_prompt');
  expect(await box.ok('list --help')).toContain('--no-header');
}

test('the tarball holds only what runs, and launches', { timeout }, async ({ box }) => {
  const tarball = pack(box);
  const files = execFileSync('tar', ['tzf', tarball], { encoding: 'utf8' }).trim().split('\n');
  const needed = /^package\/(package\.json|README\.md|shell\/[\w.-]+|dist\/([\w.-]+\.cjs|.*NOTICES\.txt))$/;
  expect(files.filter((file) => !needed.test(file))).toEqual([]);
  const snippets = readdirSync(join(PROJECT, 'shell')).map((name) => `package/shell/${name}`);
  expect(files).toEqual(expect.arrayContaining(snippets));
  install(box, tarball);
  await expectToWork(box);
});

test.for(Object.keys(TOOLS))(
  "the README's line installs with %s, and the clone can go",
  { timeout },
  async (name, { box }) => {
    inClone(box, TOOLS[name])(README_LINE);
    rmSync(join(box.root, 'clone'), { recursive: true });
    useInstalled(box);
    await expectToWork(box);
  },
);

test('the same line upgrades, in a clone that has the packages of the release before', { timeout }, async ({ box }) => {
  const type = inClone(box, TOOLS['the newest npm and Node']);
  type(README_LINE);
  type("echo '# upgraded' >> shell/awsenv.zsh && rm -r node_modules/yargs");
  type(README_LINE);
  useInstalled(box);
  expect(await box.ok('init zsh')).toContain('# upgraded');
  await expectToWork(box);
});

test.for([
  ['npm 10', '--install-links "git+file://$PWD"'],
  ["this machine's npm", '--install-links "git+file://$PWD"'],
  ["this machine's npm", '--install-links --allow-scripts=awsenv "git+file://$PWD"'],
  ['the newest npm and Node', '--install-links --allow-scripts=awsenv .'],
])('%s also installs with %s', { timeout }, async ([name, words], { box }) => {
  inClone(box, TOOLS[name])(`npm install -g ${words}`);
  useInstalled(box);
  await expectToWork(box);
});

test("without the keychain's native module, only the keychain is missing", { timeout }, async ({ box }) => {
  const scope = join(install(box, pack(box)), 'node_modules/@napi-rs');
  const native = readdirSync(scope).filter((name) => name.startsWith('keyring-'));
  expect(native).not.toEqual([]);
  for (const name of native) rmSync(join(scope, name), { recursive: true });

  await expectToWork(box);
  const { status, stderr } = await box.awsenv('add new --env', withKey(box.devKey));
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^awsenv: .*keychain.*--gpg/s)]);
});
