#!/usr/bin/env node
// The npm package's command. It is `require` with V8's code cache, which Node 20 does not keep by itself.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { isCommandName } from './system/command-line/command-words.js';
import { homeOf } from './system/context.js';
import { attempt } from './system/errors.js';
import { pathOf } from './system/files/own-files.js';
import { replaceRuntimeFile } from './system/files/write.js';
import { liveVariables } from './system/process-variables.js';

/** The file that scripts/build.js has made of main.ts. */
declare const MAIN_CHUNK: string;

const baseEnv = { home: homeOf(liveVariables()), userEnv: liveVariables() };
const chunks = new Map<string, { exports: unknown }>();
const uncached = new Map<string, Script>();

// A cache holds only the functions that have run, so it is written after a success, and the main chunk has one for
// each command. Any other first word is a label.
const [, , word = ''] = process.argv;
const command = /^(--[a-z]+)?$/.test(word) || isCommandName(word) ? word : 'run';
process.on('exit', (status) => status === 0 && uncached.size > 0 && attempt(writeCaches));

load(`./${MAIN_CHUNK}`);

function load(name: string): unknown {
  if (!name.startsWith('./')) return module.require(name);
  let chunk = chunks.get(name);
  if (!chunk) {
    const run = compile(name.slice(2)).runInThisContext() as (...values: unknown[]) => void;
    chunks.set(name, (chunk = { exports: {} }));
    run(chunk.exports, load, chunk, __filename);
  }
  return chunk.exports;
}

function compile(file: string): Script {
  const filename = join(__dirname, file);
  const source = `(function(exports,require,module,__filename){${readFileSync(filename, 'utf8')}\n})`;
  const name = [file, ...(file === MAIN_CHUNK ? [command] : []), process.version, process.arch].join('-');
  const cachedData = attempt(() => readCache(name));
  const script = new Script(source, { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) uncached.set(name, script);
  return script;
}

/** V8 would crash on wrong bytes, so a file holds the code twice, then its own name. A checksum is slower to load. */
function readCache(name: string): Buffer | undefined {
  const stored = readFileSync(pathOf(baseEnv, 'compiledCode', name));
  const size = (stored.length - name.length) >> 1;
  const code = stored.subarray(0, size);
  return code.equals(stored.subarray(size, 2 * size)) && stored.toString('utf8', 2 * size) === name ? code : undefined;
}

function writeCaches(): void {
  for (const [name, script] of uncached) {
    const code = script.createCachedData();
    replaceRuntimeFile(baseEnv, pathOf(baseEnv, 'compiledCode', name), Buffer.concat([code, code, Buffer.from(name)]));
  }
}
