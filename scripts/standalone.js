// Builds the single executable build/awsenv: the same chunks as in the npm package, compiled by a pinned Bun.

import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { execaSync } from 'execa';
import { buildChunks, joinChunks } from './chunks.js';

const BUN_VERSION = '1.5.0';

if (process.platform === 'win32') throw new Error('the single executable is for Linux and macOS; use the npm package');

const bunPackage = `@oven/bun-${process.platform}-${process.arch.replace('arm64', 'aarch64')}`;
const folder = `build/bun-${BUN_VERSION}`;
const bun = `${folder}/node_modules/${bunPackage}/bin/bun`;
const run = execaSync({ stdio: 'inherit', env: { DO_NOT_TRACK: '1' } });

if (!existsSync(bun)) {
  run`npm install --prefix ${folder} --no-save --ignore-scripts --no-audit --no-fund ${bunPackage}@${BUN_VERSION}`;
}

const files = ['package.json', ...readdirSync('shell').map((name) => `shell/${name}`)];
const embedded = Object.fromEntries(files.map((path) => [path, readFileSync(path, 'utf8')]));
const { chunks, notices } = await buildChunks();

rmSync('build/chunks', { recursive: true, force: true });
mkdirSync('build/chunks', { recursive: true });
writeFileSync('build/THIRD-PARTY-NOTICES.txt', notices);
// Bun keeps a module that is required apart, and maps it into memory only then.
const finders = chunks.map(({ name, code, isCore }) => {
  if (isCore) return { name, code };
  writeFileSync(`build/chunks/${name}`, `export default ${code};`);
  return { name, code: `(...words) => require('${name}').default(...words)` };
});
writeFileSync(
  'build/chunks/entry.js',
  `import { runChunks } from '../../src/system/chunks.ts';
globalThis.EMBEDDED_FILES = ${JSON.stringify(embedded)};
const chunks = ${joinChunks(finders)};
runChunks(
  (name) => chunks[name],
  (name) => (name === '@napi-rs/keyring' ? require('./keyring.js').default : process.getBuiltinModule(name)),
);`,
);
writeFileSync('build/chunks/keyring.js', "export default require('@napi-rs/keyring');");

// Left on, these would obey files of the working folder, which may have come with a clone.
const noAutoload = ['bunfig', 'dotenv', 'tsconfig', 'package-json'].map((file) => `--no-compile-autoload-${file}`);
// A run is over before the JIT compiler would have paid for itself.
const options = ['--compile', '--bytecode', '--format=esm', '--splitting', '--minify', '--compile-jit-policy=8'];
const compile = (more) =>
  run`${bun} build ${options} ${noAutoload} ${more} --outfile build/awsenv build/chunks/entry.js`;

// The second time, the code that a launch runs is laid out together, so that fewer pages are read.
compile([]);
compile([`--bytecode-order=${recordLaunch()}`]);

/** Has the executable note what it runs, in a launch that needs no network. */
function recordLaunch() {
  const home = resolve('build/chunks/home');
  mkdirSync(`${home}/.aws`, { recursive: true });
  writeFileSync(`${home}/.aws/config`, '[profile a]\naws_access_key_id = a\naws_secret_access_key = a\n', {
    mode: 0o600,
  });
  const env = { HOME: home, TMPDIR: home, AWS_EC2_METADATA_DISABLED: 'true', BUN_BYTECODE_ORDER_OUT: `${home}/order` };
  execaSync('build/awsenv', ['a', '/bin/sh', '-c', ''], { env, extendEnv: false });
  return env.BUN_BYTECODE_ORDER_OUT;
}
