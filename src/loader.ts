#!/usr/bin/env node
// The installed command. It loads the chunks that scripts/build.js made, through V8's code cache.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { homeOf } from './system/context.js';
import { readCodeCache, writeCodeCache } from './system/files/code-cache.js';
import { captureVariables } from './system/process-variables.js';

declare const PACK_OF_CHUNK: Record<string, string>;

interface Module {
  exports: unknown;
}

/** One file of dist/. */
interface Pack {
  script: Script;
  chunks: Record<string, (module: Module, require: (name: string) => unknown, entryFile: string) => void>;
  cached: Set<string>;
  isCacheBehind?: boolean;
}

const variables = captureVariables();
const whereabouts = { home: homeOf(variables), variables };
const packs = new Map<string, Pack>();
const modules = new Map<string, Module>();

function load(name: string): unknown {
  const file = PACK_OF_CHUNK[name];
  if (!file) return module.require(name);
  let loaded = modules.get(name);
  if (!loaded) {
    const pack = packs.get(file) ?? compile(file);
    packs.set(file, pack);
    pack.isCacheBehind ||= !pack.cached.has(name);
    pack.cached.add(name);
    modules.set(name, (loaded = { exports: {} }));
    pack.chunks[name]?.(loaded, load, __filename);
  }
  return loaded.exports;
}

function compile(file: string): Pack {
  const filename = join(__dirname, file);
  const cache = readCodeCache(whereabouts, file);
  const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData: cache?.code });
  const cached = new Set(script.cachedDataRejected ? [] : cache?.chunks);
  return { script, cached, chunks: script.runInThisContext() as Pack['chunks'] };
}

// At the end, so that the cache holds the functions that ran too.
process.once('exit', () => {
  for (const [file, { script, cached, isCacheBehind }] of packs) {
    if (isCacheBehind) writeCodeCache(whereabouts, file, { chunks: [...cached], code: script.createCachedData() });
  }
});
load('./main.js');
