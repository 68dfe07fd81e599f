// Changes to execa as it is bundled. The build fails if one no longer applies.

const STANDARD_STREAM = /\bprocess\.std(in|out|err)\b/g;

const PATCHES = [
  // It opens all three standard streams, only to recognise them, and awsenv never hands it one. That switches a pipe
  // to non-blocking mode, also for the program that shares it, whose next read then fails.
  ['execa/lib/utils/standard-stream.js', STANDARD_STREAM, 'Symbol()'],
  ['execa/lib/stdio/direction.js', STANDARD_STREAM, 'Symbol()'],
  // With NODE_DEBUG=execa it would print each helper's arguments, which may hold a secret.
  ['execa/lib/arguments/specific.js', "debuglog('execa').enabled", 'false'],

  // The rest only spare each launch the set-up of what awsenv never uses.
  ['execa/lib/verbose/default.js', /.*/s, 'export const defaultVerboseFunction = ({ message }) => message;'],

  [
    'human-signals/build/src/main.js',
    /=(getSignalsBy\w+\(\))/g,
    '=/* @__PURE__ */ new Proxy({}, { get: (_, key) => $1[key] })',
  ],
];

export const PATCHED_FILES = new RegExp(PATCHES.map(([file]) => `${file.replaceAll('/', '.')}$`).join('|'));

export function patchExeca(source, path) {
  const [, old, replacement] = PATCHES.find(([file]) => path.endsWith(file));
  const patched = source.replace(old, replacement);
  if (patched === source) throw new Error(`the patch for ${path} no longer applies`);
  return patched;
}
