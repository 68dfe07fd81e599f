// bubblewrap, as a coding agent's sandbox and in the place of Docker.

import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { quote } from 'shlex';
import { PROJECT, toolPath } from './scratch.js';

/** Goes in front of a command, which can then read everything and write nothing. */
export const READ_ONLY = ['bwrap', '--ro-bind', '/', '/', '--dev', '/dev', '--proc', '/proc'];

/** For `testWith`. Some systems have the program, and forbid its namespaces. */
export const BUBBLEWRAP = spawnSync('bwrap', [...READ_ONLY.slice(1), 'true']).status === 0 ? 'bwrap' : '/no/bwrap';

/** The clients and their libraries. The image has no awsenv, and nothing of the home or the runtime folder. */
const IMAGE = [
  ...['/usr', '/bin', '/lib', '/lib64', '/etc'],
  ...[dirname(realpathSync(process.execPath)), join(PROJECT, 'node_modules'), toolPath('tofu')],
].filter(existsSync);

/**
 * Puts a `docker` on PATH that knows `run --rm -v FROM:TO:ro -e NAME=VALUE IMAGE`, and whose image runs `command`. The
 * container shares the network, which is how it reaches the stand-in. `work` is a folder that it may write.
 */
export function installDocker(box, command, { work, env } = {}) {
  const { AWS_ENDPOINT_URL, AWS_EC2_METADATA_DISABLED, HTTPS_PROXY } = box.env;
  const variables = { PATH: '/usr/bin:/bin', HOME: '/tmp', AWS_ENDPOINT_URL, AWS_EC2_METADATA_DISABLED, HTTPS_PROXY };
  const start = [
    ...['bwrap', '--clearenv', '--unshare-pid', '--dev', '/dev', '--proc', '/proc', '--tmpfs', '/tmp'],
    ...IMAGE.flatMap((folder) => ['--ro-bind', folder, folder]),
    ...Object.entries({ ...variables, ...env }).flatMap((pair) => ['--setenv', ...pair]),
    ...(work ? ['--bind', work, work, '--chdir', work] : ['--chdir', '/']),
  ];
  const script = `#!/bin/bash
options=()
while (($# > 1)); do
  case $1 in
    run | --rm) shift ;;
    -v) IFS=: read -r from to mode <<<"$2"; options+=("--$mode-bind" "$from" "$to"); shift 2 ;;
    -e) options+=(--setenv "\${2%%=*}" "\${2#*=}"); shift 2 ;;
    *) echo "docker: unknown option $1" >&2; exit 125 ;;
  esac
done
exec ${start.map(quote).join(' ')} "\${options[@]}" ${command.map(quote).join(' ')}
`;
  box.program('docker', script);
}
