// Builds the single executable build/awsenv: the same chunks as in the npm package, compiled by a pinned Bun.

import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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
const finders = chunks.map(({ name, code, isQuick, hasExeca }) => {
  if (isQuick && !hasExeca) return { name, code };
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
run`${bun} build --compile --bytecode --format=esm --splitting --minify ${noAutoload} --outfile build/awsenv build/chunks/entry.js`;
