// Windows's own Node under Wine, with the built package installed in a path that has a space.

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PROJECT, toolPath } from './scratch.js';

const WINDOWS_NODE = toolPath('windows/node.exe');
export const WINE_NEEDS = ['wine', 'wineserver', WINDOWS_NODE];
export const PROGRAMS = 'C:\\Program Files\\node js';

/** Wine's `call` turns every failing status into 1, so the tests that look at one do without the shim. */
export const AWSENV = `node "${PROGRAMS}\\node_modules\\awsenv\\dist\\awsenv.cjs"`;

export const windowsPath = (path) => `Z:${path.replaceAll('/', '\\')}`;

/** One Windows for a whole test file, since making it takes many seconds. */
export class Wine {
  root = mkdtempSync(join(tmpdir(), 'awsenv-wine-'));
  env = {
    WINEPREFIX: join(this.root, 'prefix'),
    // Keeps Wine from downloading its .NET and its browser engine.
    WINEDLLOVERRIDES: 'mscoree,mshtml=',
    WINEDEBUG: '-all',
    // Debian's Wine finds its server through this folder.
    TMPDIR: this.root,
    NODE_SKIP_PLATFORM_CHECK: '1',
  };

  start() {
    this.#run('wine', 'wineboot', '-i');
    this.#run('wine', 'winecfg', '-v', 'win10');
    this.#run('wineserver', '-k');
    this.#run('wineserver', '-w');
    this.#run('wineserver', '-p');
    this.#run('wine', 'wineboot');
    const folder = join(this.env.WINEPREFIX, 'drive_c/Program Files/node js');
    if (!existsSync(join(folder, '..'))) throw new Error('Wine made no drive C');
    mkdirSync(folder);
    symlinkSync(WINDOWS_NODE, join(folder, 'node.exe'));
    for (const name of ['dist', 'shell', 'package.json']) {
      cpSync(join(PROJECT, name), join(folder, 'node_modules/awsenv', name), { recursive: true });
    }
    // As npm's own shim does.
    writeFileSync(join(folder, 'awsenv.cmd'), '@"%~dp0node.exe" "%~dp0node_modules\\awsenv\\dist\\awsenv.cjs" %*\r\n');
  }

  /** Types the lines into a batch file, and runs that on a terminal with the sandbox's home as the user's profile. */
  batch(box, lines) {
    const settings = {
      USERPROFILE: windowsPath(box.home),
      HOME: 'C:\\elsewhere',
      TEMP: windowsPath(box.env.TMPDIR),
      TMP: windowsPath(box.env.TMPDIR),
      Path: `${PROGRAMS};${windowsPath(box.path('tools'))};C:\\windows\\system32`,
    };
    const start = Object.entries(settings).map(([name, value]) => `set "${name}=${value}"`);
    const file = box.write(`script${++this.#scripts}.bat`, ['@echo off', ...start, ...lines, ''].join('\r\n'));
    const withheld = { XDG_RUNTIME_DIR: '', BROWSER: '' };
    // Wine makes the Linux terminal raw only at its first read, and what is typed before that would be echoed.
    const command = ['sh', '-c', 'stty raw -echo; exec wine cmd /c "$0"', windowsPath(file)];
    return box.terminal(command, { env: { ...this.env, ...withheld } });
  }

  stop() {
    this.#run('wineserver', '-k');
    this.#run('wineserver', '-w');
    rmSync(this.root, { recursive: true, force: true });
  }

  #scripts = 0;

  #run(program, ...words) {
    spawnSync(program, words, { env: { PATH: '/usr/bin:/bin', HOME: this.root, ...this.env }, stdio: 'ignore' });
  }
}
