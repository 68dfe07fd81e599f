// What only PowerShell has: a script of npm's in front of the program, and a locked-down mode.

import { expect } from 'vitest';
import { DEV, keyLines, OTHER, PROD, PROJECT, succeeded, testWith } from '../support/sandbox.js';
import { giveClusters, KUBE, Session, writeSessionRc } from './session.js';
import { programOf, runScript, SHELLS } from './shells.js';

const test = testWith(programOf('pwsh'));
const { load, set } = SHELLS.pwsh;
const CONSTRAIN = "$ExecutionContext.SessionState.LanguageMode = 'ConstrainedLanguage'";

test('with the init line, every word passes an awsenv.ps1 that comes first on PATH', async ({ box }) => {
  box.write('npm/awsenv.ps1', `& '${box.bin}/awsenv' $args\nexit $LASTEXITCODE\n`);
  box.env.PATH = `${box.path('npm')}:${box.env.PATH}`;
  const lines = [
    '(Get-Command awsenv).Name',
    "awsenv each dev -- printf '%s;' --query a,b 'x|y' --",
    `'typed' | awsenv dev -- sh -c 'cat; exit 3' || "failed with $LASTEXITCODE"`,
  ];
  const stdout = succeeded(await runScript(box, 'pwsh', lines));
  expect(stdout).toBe('awsenv.ps1\ndev: --query;a,b;x|y;--;\ntyped\nfailed with 3\n');
});

test('npm-shim.ps1 finds the typed line where PowerShell has no Statement, as in 5.1', async ({ box }) => {
  const [before, after] = box.read(`${PROJECT}/shell/npm-shim.ps1`).split('$MyInvocation.Statement');
  box.write('package/shell/shim.ps1', `${before}$null${after}`);
  box.write('package/dist/awsenv.cjs', 'console.log(JSON.stringify(process.argv.slice(2)))');
  const stdout = succeeded(await runScript(box, 'pwsh', ['1 | package/shell/shim.ps1 dev -x:y -- a,007 `', '  b --']));
  expect(JSON.parse(stdout)).toEqual(['dev', '-x:y', '--', 'a,007', 'b', '--']);
});

const OWN = [set('AWS_PROFILE', 'default'), set('KUBECONFIG', '/kube/mine')];
const OWN_KEY = [set('AWS_ACCESS_KEY_ID', 'AKIAMINE'), set('AWS_SECRET_ACCESS_KEY', 'my-own-secret')];

function open(box, lines, words) {
  giveClusters(box);
  box.append('.aws/credentials', `[default]\n${keyLines(box.aws.principals.addUser(OTHER))}`);
  writeSessionRc(box, 'pwsh', lines);
  return Session.open(box, 'pwsh', { command: ['awsenv', ...words] });
}

test.for([
  ['with no init line', [CONSTRAIN, ...OWN, ...OWN_KEY]],
  ['before the init line', [CONSTRAIN, ...OWN, ...OWN_KEY, load]],
  ['after the init line', [CONSTRAIN, load, ...OWN, ...OWN_KEY]],
  ['that is constrained only at its end', [load, ...OWN, ...OWN_KEY, CONSTRAIN]],
])('in Constrained Language Mode, a launch wins over a profile %s', async ([, lines], { box }) => {
  const session = await open(box, lines, ['prod']);
  const env = await session.after();
  expect([box.keyIn(env).account, env.AWS_PROFILE, env.KUBECONFIG]).toEqual([PROD, undefined, KUBE.prod]);
  expect(env.SHELLSTACK_START).toBeUndefined();
  expect(session.terminal.text).toContain('this shell is in aws:prod. In Constrained Language Mode');
  expect(session.terminal.text).not.toMatch(/Cannot|InvalidOperation/);
});

test('in Constrained Language Mode, so do --refresh, a child shell and a nested launch', async ({ box }) => {
  const session = await open(box, [CONSTRAIN, ...OWN, load], ['prod', '--refresh']);
  for (const lines of [[], ['pwsh']]) {
    expect(await session.after(...lines)).toMatchObject({ AWS_PROFILE: 'prod', KUBECONFIG: KUBE.prod });
  }
  const env = await session.after('awsenv dev');
  expect([box.keyIn(env).account, env.AWS_PROFILE, env.KUBECONFIG]).toEqual([DEV, undefined, KUBE.dev]);
});

test('in Constrained Language Mode, awsenv_renew renews, and switch says why it cannot', async ({ box }) => {
  const session = await open(box, [CONSTRAIN], ['prod']);
  const before = box.keyIn(await session.after());
  const after = box.keyIn(await session.after('awsenv lock', 'awsenv_renew', 'awsenv switch dev'));
  expect([after.account, after === before]).toEqual([PROD, false]);
  expect(session.terminal.text).toContain("in PowerShell's Constrained Language Mode, awsenv LABEL starts a new one");
});
