// Tools that change a shell's variables as it enters and leaves a folder. awsenv knows only direnv by name.

import { MISE, SHELLS } from './shells.js';

/**
 * A hook as people write one: on the way in it saves the names that match SAVES, and on the way out it restores them.
 * It is a program, so that one text serves every shell, and prints what the shell is to run.
 */
const HOOK = `#!/usr/bin/env node
const { folder, values, saves } = require(process.env.HOME + '/hook.json');
const { env } = process;
const isInside = (process.cwd() + '/').startsWith(folder + '/');
const matching = Object.keys(env).filter((name) => saves && new RegExp(saves).test(name));
let wanted = {};
if (isInside && !env.HOOK_SAVED) {
  const saved = [...matching, ...Object.keys(values)].map((name) => [name, env[name] ?? null]);
  wanted = { ...values, HOOK_SAVED: Buffer.from(JSON.stringify(saved)).toString('base64') };
} else if (!isInside && env.HOOK_SAVED) {
  const saved = JSON.parse(Buffer.from(env.HOOK_SAVED, 'base64'));
  wanted = Object.fromEntries([...matching.map((name) => [name, null]), ...saved, ['HOOK_SAVED', null]]);
}
const [set, unset] = {
  sh: ["export @='%'", 'unset @'],
  fish: ["set -gx @ '%'", 'set -e @'],
  pwsh: ["$env:@ = '%'", '$env:@ = $null'],
}[process.argv[2]];
for (const [name, value] of Object.entries(wanted)) {
  console.log((value === null ? unset : set).replace('@', name).replace('%', () => value));
}
`;

/** Each gives a folder these variables, and returns the line for the shell's start-up file. */
export const FOLDER_TOOLS = {
  mise: {
    needs: MISE,
    setUp(box, shell, values, { folder = 'project' } = {}) {
      const lines = Object.entries(values).map(([name, value]) => `${name} = "${value}"`);
      box.write(`${folder}/mise.toml`, ['[env]', ...lines, ''].join('\n'));
      Object.assign(box.env, { MISE_OFFLINE: '1', MISE_TRUSTED_CONFIG_PATHS: box.home });
      return SHELLS[shell].mise;
    },
  },
  hook: {
    needs: 'sh',
    setUp(box, shell, values, { folder = 'project', saves } = {}) {
      box.write(`${folder}/.keep`, '');
      box.write('hook.json', JSON.stringify({ folder: box.path(folder), values, saves }));
      // Most prompts need no Node.
      const isDue = `case $(pwd -P)/ in ${box.path(folder)}/*) [ -z "$HOOK_SAVED" ] ;; *) [ -n "$HOOK_SAVED" ] ;; esac`;
      box.program('run-hook', `#!/bin/sh\n${isDue} || exit 0\nexec ${box.program('hook.cjs', HOOK)} "$@"\n`);
      return SHELLS[shell].onPrompt('run-hook');
    },
  },
};
