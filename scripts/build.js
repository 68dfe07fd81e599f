// Bundles src/ into dist/. Each dynamic import is a split point, so a command loads only the code that it runs.

import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, transform } from 'esbuild';

/** Chunks below this size share one file, since opening a file costs more than passing over their code. */
const SMALL_CHUNK_BYTES = 16 * 1024;

const common = { bundle: true, platform: 'node', target: 'node20', minify: true, logLevel: 'warning' };

const { outputFiles, metafile } = await build({
  ...common,
  entryPoints: ['src/main.ts'],
  outdir: 'dist',
  format: 'esm',
  splitting: true,
  write: false,
  metafile: true,
  mainFields: ['module', 'main'],
  external: ['@napi-rs/keyring'],
  define: {
    // Set here and not in the environment, where the child would inherit it.
    'process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED': '"true"',
    'import.meta.url': 'bundleUrl',
  },
});

const chunks = await Promise.all(outputFiles.map(toFunction));
const small = chunks.filter(({ code }) => code.length < SMALL_CHUNK_BYTES);
const packs = [small, ...chunks.filter((chunk) => !small.includes(chunk)).map((chunk) => [chunk])];

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', thirdPartyNotices());
await build({
  ...common,
  entryPoints: ['src/loader.ts'],
  outfile: 'dist/awsenv.cjs',
  format: 'cjs',
  define: { PACK_OF_CHUNK: JSON.stringify(Object.fromEntries(packs.flatMap(writePack))) },
});

/** Node starts CommonJS faster than an ES module, and only a script can use V8's code cache. */
async function toFunction({ path, text }) {
  const { code } = await transform(text, { format: 'cjs', minify: true, supported: { 'dynamic-import': false } });
  return { name: `./${basename(path)}`, code: `function(module,require,bundleUrl){${code}}` };
}

/** The name is a hash of the content, so that a code cache can never be taken for another build's. */
function writePack(pack) {
  const source = `({${pack.map(({ name, code }) => `${JSON.stringify(name)}:${code}`).join(',\n')}})`;
  const file = `${createHash('sha256').update(source).digest('hex').slice(0, 12)}.js`;
  writeFileSync(`dist/${file}`, source);
  return pack.map(({ name }) => [name, file]);
}

function thirdPartyNotices() {
  const inputs = Object.keys(metafile.inputs);
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const packagesOfText = new Map();
  for (const folder of [...folders].sort()) {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file ? readFileSync(`${folder}/${file}`, 'utf8') : `License: ${license}\n`;
    packagesOfText.set(text, [...(packagesOfText.get(text) ?? []), `${name} ${version}`]);
  }
  return [...packagesOfText].map(([text, names]) => `${names.join('\n')}\n\n${text}`).join(`\n${'-'.repeat(80)}\n`);
}
