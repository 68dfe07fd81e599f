#!/usr/bin/env node
// The installed command. It loads the chunks that scripts/chunks.js made, through V8's code cache.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { runChunks, type Chunk } from './system/chunks.js';
import { homeOf } from './system/context.js';
import { attempt } from './system/errors.js';
import { readCodeCache } from './system/files/code-cache.js';
import { liveVariables } from './system/process-variables.js';

/** A hash of all the chunks. It starts each file's name, so that no code cache is taken for another build's. */
declare const BUILD: string;

/** One file of dist/. */
interface Pack {
  script: Script;
  chunks: Record<string, Chunk>;
  /** The chunks whose runs have gone into its code cache. */
  cached: Set<string>;
}

const variables = liveVariables();
const whereabouts = { home: homeOf(variables), variables };
const packs = new Map<string, Pack>();
const loaded: string[] = [];

function findChunk(name: string): Chunk | undefined {
  if (!name.startsWith('./')) return undefined;
  const quick = open('quick.js');
  const pack = name in quick.chunks ? quick : open(name.slice(2));
  loaded.push(name);
  return pack.chunks[name];
}

function open(name: string): Pack {
  const file = `${BUILD}-${name}`;
  const pack = packs.get(file) ?? compile(file);
  packs.set(file, pack);
  return pack;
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
  for (const [file, { script, cached, chunks }] of packs) {
    // Another command runs other functions of a pack, so each quick command adds to every cache once.
    const news = loaded.filter((name) => !cached.has(name) && (name in chunks || name in open('quick.js').chunks));
    if (news.length === 0) continue;
    // An upgrade may have replaced the package while a shell was open.
    attempt(() => {
      const { writeCodeCache } = module.require('./save-code-cache.cjs') as typeof import('./save-code-cache.js');
      writeCodeCache(whereabouts, file, { chunks: [...cached, ...news], code: script.createCachedData() });
    });
  }
});
runChunks(findChunk, (name) => module.require(name));
