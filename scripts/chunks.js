// What both builds start from: src/ as chunks. Each dynamic import is a split point, so a command loads only the code
// that it runs. A chunk is the text of a function, which src/system/chunks.ts calls.

import { readFileSync } from 'node:fs';
import { basename, relative, resolve } from 'node:path';
import { build, transform } from 'esbuild';
import { PATCHED_FILES, patchExeca } from './execa-patches.js';
import { thirdPartyNotices } from './notices.js';

/** What runs before every command, prompt or AWS call. */
const QUICK_ENTRIES = [
  'src/main.ts',
  'src/cli/commands/export.ts',
  'src/cli/commands/init.ts',
  'src/cli/callbacks/complete.ts',
];
const LAUNCH_ENTRY = 'src/cli/commands/run.ts';

/** Built-in modules that take a millisecond or more to load, and that a quick command imports but seldom calls. */
const SLOW_BUILT_INS = /require\(("(?:node:)?(?:os|tty|v8|util|url|stream|string_decoder|\w+\/promises)")\)/g;

export const ESBUILD = { bundle: true, platform: 'node', target: 'node20', minify: true, logLevel: 'warning' };

/** Gives the chunks, and the licences of what is in them. */
export async function buildChunks() {
  const options = {
    ...ESBUILD,
    entryPoints: ['src/main.ts'],
    outdir: 'dist',
    format: 'esm',
    splitting: true,
    write: false,
    metafile: true,
    mainFields: ['module', 'main'],
    external: ['@napi-rs/keyring'],
    define: {
      'import.meta.url': 'IMPORT_META_URL',
      // Set here and not in the environment, where the child would inherit it.
      'process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED': '"true"',
    },
  };
  const { inputs: graph } = (await build(options)).metafile;
  const plugins = [rewriting(PATCHED_FILES, patchExeca), keepCoreTogether(graph)];
  const { outputFiles, metafile } = await build({ ...options, plugins });

  const entries = Object.entries(metafile.outputs).filter(([, { entryPoint }]) =>
    [...QUICK_ENTRIES, LAUNCH_ENTRY].includes(entryPoint),
  );
  const quickPaths = entries.flatMap(([path, { imports }]) => [
    path,
    ...imports.filter(isStatic).map((one) => one.path),
  ]);
  const chunks = outputFiles.map(async (file) => {
    const path = `dist/${basename(file.path)}`;
    const isQuick = quickPaths.includes(path);
    const hasExeca = 'node_modules/execa/index.js' in metafile.outputs[path].inputs;
    // What every command loads. Only a launch needs execa.
    const isCore = isQuick && !hasExeca;
    return { name: `./${basename(path)}`, code: await toFunction(file.text, isQuick), isCore };
  });
  return { chunks: await Promise.all(chunks), notices: thirdPartyNotices(Object.keys(metafile.inputs)) };
}

/** The text of an object that holds these chunks by name. */
export function joinChunks(chunks) {
  return `({${chunks.map(({ name, code }) => `${JSON.stringify(name)}:${code}`).join(',\n')}})`;
}

/** esbuild makes a chunk for each combination of importers. With all the same importers, the core stays in one. */
function keepCoreTogether(graph) {
  const core = new Set();
  const add = (files) => {
    for (const { path } of files.flatMap((file) => graph[file].imports).filter(isStatic)) {
      if (path.startsWith('src/') && !core.has(path) && core.add(path)) add([path]);
    }
  };
  add([...QUICK_ENTRIES, 'src/launch/prepare.ts']);
  const importCore = [...core].map((file) => `import ${JSON.stringify(resolve(file))};`).join('');
  return rewriting(/\.ts$/, (source, file) => (core.has(file) ? source : importCore + source));
}

function isStatic({ kind }) {
  return kind === 'import-statement';
}

function rewriting(filter, change) {
  const load = ({ path }) => ({
    contents: change(readFileSync(path, 'utf8'), relative('.', path).replaceAll('\\', '/')),
    loader: path.endsWith('.ts') ? 'ts' : 'js',
  });
  return { name: String(filter), setup: (esbuild) => void esbuild.onLoad({ filter }, load) };
}

/** Both runtimes start a script faster than an ES module, and only a script can use V8's code cache. */
async function toFunction(text, isQuick) {
  const source = requireBuiltIns(isQuick ? exportPlainly(text) : text)
    .replace(/\bimport\(("\.\/[\w.-]+")\)/g, 'Promise.resolve($1).then(require)')
    .replaceAll('IMPORT_META_URL', 'require("node:url").pathToFileURL(process.execPath).href');
  const { code } = await transform(source, { format: 'cjs', minify: true, supported: { 'dynamic-import': false } });
  const deferred = isQuick ? code.replace(SLOW_BUILT_INS, 'requireOnUse($1)') : code;
  // As ASCII, which the loader can read without decoding.
  const ascii = deferred.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `function(module,require,requireOnUse){"use strict";${ascii}}`;
}

/** esbuild would copy every property of the module, for each of these imports. */
function requireBuiltIns(text) {
  const wholeImport = /\bimport\s*(?:\*\s*as\s)?\s*([\w$]+) from\s*("node:[\w/]+");/g;
  const requires = [...text.matchAll(wholeImport)].map(([, name, path]) => `var ${name}=require(${path});`);
  return requires.join('') + text.replace(wholeImport, ';');
}

/** esbuild would define a getter for each export, twice. No export of a quick chunk changes once that has run. */
function exportPlainly(text) {
  return text.replace(/\bexport\s*\{([^{}]*)\};/, (_, list) => {
    return `module.exports={${list.replace(/([\w$]+) as ([\w$]+)/g, '$2:$1')}};`;
  });
}
