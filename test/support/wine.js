// Windows's own Node under Wine, with the built package installed in a path that has a space.

import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe } from 'vitest';
import { isInstalled, PROJECT, toolPath } from './sandbox.js';

const WINDOWS_NODE = toolPath('windows/node.exe');
const WINDOWS_PWSH = toolPath('windows/powershell/pwsh.exe');
const NPM_SHIM_WRITER = toolPath('node_modules/cmd-shim');
const KEYCHAIN_MODULE = '@napi-rs/keyring-win32-x64-msvc';
const TOOLS = [WINDOWS_NODE, WINDOWS_PWSH, NPM_SHIM_WRITER, toolPath(`node_modules/${KEYCHAIN_MODULE}`)];
const WINE_NEEDS = ['wine', 'wineserver', 'ld', ...TOOLS];
export const PROGRAMS = 'C:\\Program Files\\node js';

/** Wine's `call` turns every failing status into 1, so the tests that look at one do without the shim. */
export const AWSENV = `node "${PROGRAMS}\\node_modules\\awsenv\\dist\\awsenv.cjs"`;

export const windowsPath = (path) => `Z:${path.replaceAll('/', '\\')}`;

/** A batch line after which PowerShell 7 is on PATH. */
export const WITH_PWSH = `set "Path=%Path%;${windowsPath(dirname(WINDOWS_PWSH))}"`;

/** One Windows for a whole test file, since making it takes many seconds. */
class Wine {
  env = {
    WINEDEBUG: '-all',
    NODE_SKIP_PLATFORM_CHECK: '1',
    POWERSHELL_TELEMETRY_OPTOUT: '1',
    POWERSHELL_UPDATECHECK: 'Off',
  };

  async start() {
    this.root = mkdtempSync(join(tmpdir(), 'awsenv-wine-'));
    // Debian's Wine finds its server through TMPDIR.
    Object.assign(this.env, { WINEPREFIX: join(this.root, 'prefix'), TMPDIR: this.root });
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
    const writeShims = createRequire(import.meta.url)(NPM_SHIM_WRITER);
    await writeShims(join(folder, 'node_modules/awsenv/dist/awsenv.cjs'), join(folder, 'awsenv'));
    // Wine's cmd.exe cannot run npm's own awsenv.cmd. This one hands the words on in the same way.
    writeFileSync(join(folder, 'awsenv.cmd'), '@"%~dp0node.exe" "%~dp0node_modules\\awsenv\\dist\\awsenv.cjs" %*\r\n');
    this.#installKeychainModule(join(folder, 'node_modules/awsenv/node_modules'));
  }

  /** The module asks for ProcessPrng, which Wine 8 lacks. A DLL beside it forwards that to an older function. */
  #installKeychainModule(modules) {
    cpSync(join(PROJECT, 'node_modules/@napi-rs/keyring'), join(modules, '@napi-rs/keyring'), { recursive: true });
    const cwd = join(modules, KEYCHAIN_MODULE);
    cpSync(toolPath(`node_modules/${KEYCHAIN_MODULE}`), cwd, { recursive: true });
    writeFileSync(join(cwd, 'forward.def'), 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n');
    execFileSync('ld', ['-m', 'i386pep', '--shared', '-e', '0', '-o', 'bcryptprimitives.dll', 'forward.def'], { cwd });
  }

  /** Types the lines into a batch file, and runs that on a terminal with the sandbox's home as the user's profile. */
  batch(box, lines, env) {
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
    const command = [
      'sh',
      '-c',
      'stty raw -echo; exec wine "$0" /c "$1"',
      'C:\\windows\\system32\\cmd.exe',
      windowsPath(file),
    ];
    return box.terminal(command, { env: { ...this.env, ...withheld, ...env } });
  }

  /** Runs the lines to their end, and gives the terminal. */
  async run(box, ...lines) {
    const terminal = this.batch(box, lines);
    await terminal.ended;
    return terminal;
  }

  stop() {
    this.#run('wineserver', '-k');
    this.#run('wineserver', '-w');
    rmSync(this.root, { recursive: true, force: true });
  }

  #scripts = 0;

  #run(program, ...words) {
    // The overrides keep Wine from downloading its .NET and its browser engine.
    const env = { PATH: '/usr/bin:/bin', HOME: this.root, WINEDLLOVERRIDES: 'mscoree,mshtml=', ...this.env };
    spawnSync(program, words, { env, stdio: 'ignore' });
  }
}

export function underWine(defineTests) {
  describe.runIf(WINE_NEEDS.every(isInstalled))('under Wine', { timeout: 240_000 }, () => {
    const wine = new Wine();
    beforeAll(() => wine.start(), 300_000);
    afterAll(() => wine.stop());
    defineTests(wine);
  });
}

export const STATUS = 'echo status=%ERRORLEVEL%;';
export const statusOn = async (terminal) => Number((await terminal.see(/status=(\d+);/))[1]);

/** A command that saves its arguments and variables, for `seen`. */
export function witness(box) {
  const save =
    "require('fs').writeFileSync('seen', JSON.stringify({ words: process.argv.slice(2), env: process.env }))";
  box.write('witness.cjs', `${save}; process.exit(42)`);
  return 'node witness.cjs';
}
export const seen = (box) => JSON.parse(box.read('seen'));
