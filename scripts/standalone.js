// `npm run standalone`: fetches the pinned Bun into build/, and has it run scripts/compile.js.

import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { execaSync } from 'execa';

const BUN_VERSION = '1.5.0';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

if (process.platform === 'win32') throw new Error('the single executable is for Linux and macOS; use the npm package');

const bunPackage = `@oven/bun-${process.platform}-${process.arch.replace('arm64', 'aarch64')}`;
const folder = `build/bun-${BUN_VERSION}`;
const bun = `${folder}/node_modules/${bunPackage}/bin/bun`;
const run = execaSync({ stdio: 'inherit', env: { DO_NOT_TRACK: '1' } });

if (!existsSync(bun)) {
  run`npm install --prefix ${folder} --no-save --ignore-scripts --no-audit --no-fund ${bunPackage}@${BUN_VERSION}`;
}
run`${bun} --no-env-file scripts/compile.js`;
