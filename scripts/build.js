// Builds the npm package into dist/: the chunks, and the loader that runs them.

import { createHash } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { buildChunks, ESBUILD, joinChunks } from './chunks.js';

const { chunks, notices } = await buildChunks();
// These share one file, since opening a file costs more than passing over a small chunk.
const quick = chunks.filter(({ isCore }) => isCore);
const others = chunks.filter(({ isCore }) => !isCore);
const hash = createHash('sha256').update(joinChunks(chunks)).digest('hex').slice(0, 12);

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices);
writeFileSync(`dist/${hash}-quick.js`, joinChunks(quick));
for (const chunk of others) writeFileSync(`dist/${hash}-${chunk.name.slice(2)}`, joinChunks([chunk]));
await build({
  ...ESBUILD,
  entryPoints: { awsenv: 'src/loader.ts', 'save-code-cache': 'src/save-code-cache.ts' },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  format: 'cjs',
  define: { BUILD: JSON.stringify(hash) },
});
