// Runs in Bun, and compiles src/ into the single executable build/awsenv.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { execaPatches, SDK_DEFINES } from './bundling.js';
import { thirdPartyNotices } from './notices.js';

const files = ['package.json', ...readdirSync('shell').map((name) => `shell/${name}`)];
const embedded = Object.fromEntries(files.map((path) => [path, readFileSync(path, 'utf8')]));

const { metafile } = await globalThis.Bun.build({
  entrypoints: ['src/main.ts'],
  target: 'bun',
  format: 'esm',
  splitting: true,
  minify: true,
  bytecode: true,
  metafile: true,
  plugins: [execaPatches],
  define: { ...SDK_DEFINES, EMBEDDED_FILES: JSON.stringify(embedded) },
  compile: {
    outfile: 'build/awsenv',
    // Left on, these would obey files of the working folder, which may have come with a clone.
    autoloadBunfig: false,
    autoloadDotenv: false,
    autoloadTsconfig: false,
    autoloadPackageJson: false,
  },
});
writeFileSync('build/THIRD-PARTY-NOTICES.txt', thirdPartyNotices(Object.keys(metafile.inputs)));
