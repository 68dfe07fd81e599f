// Windows's PowerShell 7 under Wine, with npm's own shims on PATH.

import { expect } from 'vitest';
import { SHELLS } from '../shell/shells.js';
import { DEV, PROD, test } from '../support/sandbox.js';
import { AWSENV, seen, underWine, WITH_PWSH, witness } from '../support/wine.js';

/** Each is typed after a program's name. */
const TYPED = [
  "--query a,b 'x|y' 'p&q' '%PATH%' 'a b' ^",
  '--ids 012345678901,007 0x10 1e3 -- -- -v -o json -x:y',
  `'{"a": "b c"}' '' $null $list "$list" @list last`,
  'Name=a,Values=b `\n  (1 + 1) $($global:runs++; "once")',
];

underWine((wine) => {
  async function runScript(box, lines, policy = 'RemoteSigned') {
    const load = SHELLS.pwsh.load.replace('awsenv', policy === 'Restricted' ? 'awsenv.cmd' : '$&');
    box.write('script.ps1', [load, ...lines].join('\n'));
    return wine.run(
      box,
      WITH_PWSH,
      `pwsh -NoProfile -ExecutionPolicy ${policy} -Command "Get-Content -Raw script.ps1 | Invoke-Expression"`,
    );
  }

  test('with the init line, a command gets the words that it would get directly', async ({ box }) => {
    box.write(
      'words.cjs',
      "require('fs').appendFileSync(process.env.AWSENV_LABEL ?? 'direct', JSON.stringify(process.argv.slice(2)) + '\\n')",
    );
    box.write('.awsenv', 'label = prod\n');
    const { text } = await runScript(box, [
      "$list, $words, $runs = ('one', 't w o'), ('dev', '--region', 'us-east-2'), 0",
      ...TYPED.flatMap((typed) =>
        ['', 'awsenv -- ', 'awsenv @words -- '].map((start) => `${start}node words.cjs ${typed}`),
      ),
      'function direct { node words.cjs @args }; function wrapped { awsenv -- node words.cjs @args }',
      'function bare { awsenv.cmd dev node words.cjs @args }',
      ...['direct', 'wrapped', 'bare'].map((name) => `${name} 007 'a|b' -v`),
      '"runs=$runs;"',
    ]);
    const direct = box.read('direct');
    expect(direct.split('\n'), text).toHaveLength(TYPED.length + 2);
    expect(direct).toContain('"a,b","x|y"');
    expect([box.read('prod'), box.read('dev')], text).toEqual([direct, direct]);
    expect(text).toContain('runs=3;');
  });

  test('input, output and status pass, and switch still works', async ({ box }) => {
    const { text } = await runScript(box, [
      `$echo = 'typed' | awsenv prod -- node -e 'process.stdin.pipe(process.stdout)'; "echo=$echo;"`,
      `awsenv prod -- ${witness(box)} || "failed=$LASTEXITCODE;"`,
      `awsenv switch dev && ${witness(box)}`,
      'awsenv switch --off; "left=$env:MSYS2_ENV_CONV_EXCL$env:AWS_ACCESS_KEY_ID;"',
    ]);
    expect(text).toMatch(/echo=typed;.*failed=42;.*left=;/s);
    expect(box.keyIn(seen(box).env).account).toBe(DEV);
    expect(seen(box).env.MSYS2_ENV_CONV_EXCL).toContain('AWS_SECRET_ACCESS_KEY');
  });

  test('where the execution policy forbids scripts, the snippet takes awsenv.cmd', async ({ box }) => {
    const { text } = await runScript(box, [`awsenv prod -- ${witness(box)} a,b`], 'Restricted');
    expect(text).not.toContain('cannot be loaded');
    expect([box.keyIn(seen(box).env).account, seen(box).words]).toEqual([PROD, ['a,b']]);
  });

  test('awsenv LABEL starts PowerShell with the label in its prompt', async ({ box }) => {
    const terminal = wine.batch(box, [WITH_PWSH, `${AWSENV} prod`]);
    await terminal.answer(/aws:prod PS Z:/, `awsenv dev -- ${witness(box)} a,b; exit`);
    await terminal.ended;
    expect([box.keyIn(seen(box).env).account, seen(box).words]).toEqual([DEV, ['a,b']]);
  });
});
