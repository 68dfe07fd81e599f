// Builds the npm package into dist/: the chunks, and the loader that runs them.

import { createHash } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { buildChunks, ESBUILD, joinChunks } from './chunks.js';

const { chunks, notices } = await buildChunks();
// These share one file, since opening a file costs more than passing over a small chunk.
const quick = chunks.filter(({ isQuick, hasExeca }) => isQuick && !hasExeca);
const packs = [quick, ...chunks.filter((chunk) => !quick.includes(chunk)).map((chunk) => [chunk])];

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices);
await build({
  ...ESBUILD,
  entryPoints: ['src/loader.ts'],
  outfile: 'dist/awsenv.cjs',
  format: 'cjs',
  define: { PACK_OF_CHUNK: JSON.stringify(Object.fromEntries(packs.flatMap(writePack))) },
});

/** The name is a hash of the content, so that a code cache can never be taken for another build's. */
function writePack(pack) {
  const source = joinChunks(pack);
  const file = `${createHash('sha256').update(source).digest('hex').slice(0, 12)}.js`;
  writeFileSync(`dist/${file}`, source);
  return pack.map(({ name }) => [name, file]);
}
