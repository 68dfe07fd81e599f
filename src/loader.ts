#!/usr/bin/env node
// The installed command. It loads the chunks that scripts/build.js made, through V8's code cache.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { runChunks, type Chunk } from './system/chunks.js';
import { homeOf } from './system/context.js';
import { readCodeCache, writeCodeCache } from './system/files/code-cache.js';
import { captureVariables } from './system/process-variables.js';

declare const PACK_OF_CHUNK: Record<string, string>;

/** One file of dist/. */
interface Pack {
  script: Script;
  chunks: Record<string, Chunk>;
  cached: Set<string>;
  isCacheBehind?: boolean;
}

const variables = captureVariables();
const whereabouts = { home: homeOf(variables), variables };
const packs = new Map<string, Pack>();
function findChunk(name: string): Chunk | undefined {
  const file = PACK_OF_CHUNK[name];
  if (!file) return undefined;
  const pack = packs.get(file) ?? compile(file);
  packs.set(file, pack);
  pack.isCacheBehind ||= !pack.cached.has(name);
  pack.cached.add(name);
  return pack.chunks[name];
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
runChunks(findChunk, (name) => module.require(name));
