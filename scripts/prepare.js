// Builds awsenv, after installing what that needs. A global install runs this without any dependencies.

import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

if (lacksLockedPackages()) {
  const command = 'npm ci --global=false --include=dev --ignore-scripts --dry-run=false --no-audit --no-fund';
  // npm hands the outer install's options down, and refuses this one in any install but a global one.
  delete process.env.npm_config_allow_scripts;
  // To stderr, since stdout belongs to whatever `npm start` goes on to run.
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}
if (!process.argv.includes('--if-stale') || isStale()) await import('./build.js');

/** After a `git pull`, the clone may still have the packages of the release before. */
function lacksLockedPackages() {
  const read = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {});
  return Object.entries(read('package-lock.json').packages).some(
    ([folder, { version, optional, devOptional }]) =>
      folder && !optional && !devOptional && read(`${folder}/package.json`).version !== version,
  );
}

function isStale() {
  const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = ['src', 'scripts'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`),
  );
  return [...sources, 'package.json'].some((path) => changedAt(path) > changedAt('dist/awsenv.cjs'));
}
