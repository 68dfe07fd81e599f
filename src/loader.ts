#!/usr/bin/env node
// The installed command. It loads the chunks that scripts/build.js made, through V8's code cache.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';
import { readCodeCache, writeCodeCache } from './system/code-cache.js';

declare const PACK_OF_CHUNK: Record<string, string>;

interface Module {
  exports: unknown;
}

type Pack = Record<string, (module: Module, require: (name: string) => unknown, bundleUrl: string) => void>;

const packs = new Map<string, Pack>();
const modules = new Map<string, Module>();
const uncached = new Map<string, Script>();
const bundleUrl = pathToFileURL(__filename).href;

function load(name: string): unknown {
  const file = PACK_OF_CHUNK[name];
  if (!file) return module.require(name);
  let loaded = modules.get(name);
  if (!loaded) {
    modules.set(name, (loaded = { exports: {} }));
    (packs.get(file) ?? compile(file))[name]?.(loaded, load, bundleUrl);
  }
  return loaded.exports;
}

function compile(file: string): Pack {
  const filename = join(__dirname, file);
  const cachedData = readCodeCache(file);
  const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) uncached.set(file, script);
  const pack = script.runInThisContext() as Pack;
  packs.set(file, pack);
  return pack;
}

// At the end, so that the cache holds the functions that ran too.
process.once('exit', () => {
  for (const [file, script] of uncached) writeCodeCache(file, script.createCachedData());
});
load('./main.js');
