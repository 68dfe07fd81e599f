// Bundles src/ into dist/. Each dynamic import is a split point, so a command loads only the code that it runs.

import { createHash } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { build, transform } from 'esbuild';
import { execaPatches, rewriting, SDK_DEFINES } from './bundling.js';
import { thirdPartyNotices } from './notices.js';

/** With the launch, what runs before every command, prompt or AWS call. These need no child process. */
const QUICK_ENTRIES = [
  'src/main.ts',
  'src/cli/commands/export.ts',
  'src/cli/commands/init.ts',
  'src/cli/callbacks/complete.ts',
];
const LAUNCH_ENTRY = 'src/cli/commands/run.ts';

const common = { bundle: true, platform: 'node', target: 'node20', minify: true, logLevel: 'warning' };
const splitting = {
  ...common,
  entryPoints: ['src/main.ts'],
  outdir: 'dist',
  format: 'esm',
  splitting: true,
  write: false,
  metafile: true,
  mainFields: ['module', 'main'],
  external: ['@napi-rs/keyring'],
  define: { ...SDK_DEFINES, 'import.meta.url': 'IMPORT_META_URL' },
};

const { inputs: graph } = (await build(splitting)).metafile;

/** esbuild makes a chunk for each combination of importers. With all the same importers, the core stays in one. */
const core = staticImports([...QUICK_ENTRIES, 'src/launch/prepare.ts']);
const importCore = [...core].map((file) => `import ${JSON.stringify(resolve(file))};`).join('');
const keepCoreTogether = rewriting(/\.ts$/, (source, file) => (core.has(file) ? source : importCore + source));

const plugins = [execaPatches, keepCoreTogether];
const { outputFiles, metafile } = await build({ ...splitting, plugins });
const chunks = await Promise.all(outputFiles.map(toFunction));
// These share one file, since opening a file costs more than passing over a small chunk.
const quickEntries = chunks.filter(({ entryPoint }) => [...QUICK_ENTRIES, LAUNCH_ENTRY].includes(entryPoint));
const quickPaths = quickEntries.flatMap(({ path, imports }) => [
  path,
  ...imports.filter(isStatic).map((one) => one.path),
]);
const quick = chunks.filter(({ path, inputs }) => quickPaths.includes(path) && !inputs['node_modules/execa/index.js']);
const packs = [quick, ...chunks.filter((chunk) => !quick.includes(chunk)).map((chunk) => [chunk])];

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', thirdPartyNotices(Object.keys(metafile.inputs)));
await build({
  ...common,
  entryPoints: ['src/loader.ts'],
  outfile: 'dist/awsenv.cjs',
  format: 'cjs',
  define: { PACK_OF_CHUNK: JSON.stringify(Object.fromEntries(packs.flatMap(writePack))) },
});

function isStatic({ kind }) {
  return kind === 'import-statement';
}

/** The source files that these import, directly or not. */
function staticImports(files, found = new Set()) {
  for (const { path } of files.flatMap((file) => graph[file].imports).filter(isStatic)) {
    if (path.startsWith('src/') && !found.has(path)) staticImports([path], found.add(path));
  }
  return found;
}

/** Node starts CommonJS faster than an ES module, and only a script can use V8's code cache. */
async function toFunction({ path, text }) {
  const source = requireBuiltIns(text).replaceAll(
    'IMPORT_META_URL',
    'require("node:url").pathToFileURL(entryFile).href',
  );
  const { code } = await transform(source, { format: 'cjs', minify: true, supported: { 'dynamic-import': false } });
  // As ASCII, which the loader can read without decoding.
  const ascii = code.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return {
    name: `./${basename(path)}`,
    code: `function(module,require,entryFile){${ascii}}`,
    path: `dist/${basename(path)}`,
    ...metafile.outputs[`dist/${basename(path)}`],
  };
}

/** esbuild would copy every property of the module, for each of these imports. */
function requireBuiltIns(text) {
  const wholeImport = /\bimport(?:\*as)? ([\w$]+) from("node:[\w/]+");/g;
  const requires = [...text.matchAll(wholeImport)].map(([, name, path]) => `var ${name}=require(${path});`);
  return requires.join('') + text.replace(wholeImport, ';');
}

/** The name is a hash of the content, so that a code cache can never be taken for another build's. */
function writePack(pack) {
  const source = `({${pack.map(({ name, code }) => `${JSON.stringify(name)}:${code}`).join(',\n')}})`;
  const file = `${createHash('sha256').update(source).digest('hex').slice(0, 12)}.js`;
  writeFileSync(`dist/${file}`, source);
  return pack.map(({ name }) => [name, file]);
}
