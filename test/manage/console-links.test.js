// `console` with a pasted ARN or link, with no label, through the portal, and in a container of Firefox.

import { describe, expect } from 'vitest';
import { policiesOf, POLICY, READ_ONLY_ACCESS } from '../support/only.js';
import { arnIn, PAGE, pastedForms, portalLink, sessionLink, test } from '../support/pasted.js';
import { DEV, OTHER, PROD, START_URL, succeeded, until } from '../support/sandbox.js';

/** Whose key a sign-in link has, and which page it opens. */
function readLink({ aws }, link) {
  const fields = new URL(link).searchParams;
  const key = aws.signIn.consoleTokens.get(fields.get('SigninToken'));
  return { key, account: key.account, page: fields.get('Destination') };
}

const opened = async (box, words, options) => readLink(box, await box.ok([...words, '--print'], options));
const to = (text) => ['console', '--to', text];

async function refusal(box, words, status = 1) {
  const result = await box.awsenv([...words, '--print']);
  expect(result, result.stderr).toMatchObject({ status, stdout: '' });
  return result.stderr;
}

describe('a pasted ARN or link', () => {
  test('chooses the one label of its account, and says so even with --quiet', async ({ box }) => {
    for (const text of pastedForms(PROD)) {
      const result = await box.awsenv([...to(text), '--print', '--quiet']);
      expect(readLink(box, succeeded(result)).account, text).toBe(PROD);
      expect(result.stderr).toBe(`awsenv: using prod, for account ${PROD}\n`);
    }
  });

  test('names the page, and nothing in it becomes a field of the link', async ({ box }) => {
    const arn = `arn:aws:cloudwatch:eu-west-1:${PROD}:alarm:CPU > 90% & Destination=x#y`;
    const page = new URL((await opened(box, to(arn))).page);
    expect([page.origin + page.pathname, [...page.searchParams], page.hash]).toEqual([
      'https://console.aws.amazon.com/go/view',
      [['arn', arn]],
      '',
    ]);
    const pageOf = async (fields) => (await opened(box, to(portalLink({ account_id: PROD, ...fields })))).page;
    expect(await pageOf({ destination: sessionLink(OTHER) })).toBe(PAGE);
    expect(await pageOf({})).toBe('https://console.aws.amazon.com/console/home?region=us-west-2');
  });

  test('several labels give the picker, unless the link names the role of one', async ({ box }) => {
    expect(await refusal(box, to(arnIn(OTHER)))).toContain('It could be other-admin, other-ro.');
    const { key } = await opened(box, to(portalLink({ account_id: OTHER, role_name: 'ReadOnly' })));
    expect(key.arn).toContain('ReadOnly');
    const unknownRole = await box.awsenv([...to(portalLink({ account_id: PROD, role_name: 'Root' })), '--print']);
    expect(unknownRole.stderr).toMatch(/no label has the link's role\n.*using prod/);

    const terminal = box.terminal(`awsenv console --to ${arnIn(OTHER)} --print; cat`);
    await terminal.answer(/2 labels lead to account[^]*other-ro/, 'ro');
    const [link] = await terminal.see(/http\S+SigninToken=[\w-]{36}/);
    expect(readLink(box, link).key.arn).toContain('ReadOnly');
  });

  test('an ARN and a portal’s link outrank the label in force, and a console URL does not', async ({ box }) => {
    const inside = (text) => box.awsenv(['other-ro', 'awsenv', ...to(text), '--print']);
    for (const text of [arnIn(PROD), portalLink({ account_id: PROD })]) {
      expect(readLink(box, succeeded(await inside(text))).account).toBe(PROD);
    }
    const stays = await inside(sessionLink(PROD));
    expect(readLink(box, stays.stdout).account).toBe(OTHER);
    expect(stays.stderr).toContain(`that link is a page of account ${PROD}`);
    expect(readLink(box, (await inside(arnIn(OTHER))).stdout).key.arn).toContain('ReadOnly');
    expect(readLink(box, (await inside('arn:aws:s3:::bucket')).stdout).account).toBe(OTHER);
  });

  test('a launch’s policy or role holds in its own account, and goes to no other', async ({ box }) => {
    const arn = box.addRole('role', 'dev');
    const inside = async (launch, account) =>
      (await opened(box, [...launch, '--', 'awsenv', ...to(arnIn(account))])).key;
    expect(policiesOf(await inside(['role', ...POLICY], OTHER))).toEqual([READ_ONLY_ACCESS]);
    expect((await inside(['role', ...POLICY], PROD)).account).toBe(PROD);
    expect((await inside(['prod', '--role-arn', arn], OTHER)).arn).toContain('assumed-role/role/');
    expect((await inside(['prod', '--role-arn', arn], PROD)).account).toBe(PROD);
    expect(await refusal(box, ['prod', '--only', '--', 'awsenv', ...to(arnIn(OTHER))])).toContain('no label is known');
  });

  test('a label in force whose account is not known yet is asked, and opens no other account’s page', async ({
    box,
  }) => {
    expect(await refusal(box, ['dev', '--no-cache', 'awsenv', ...to(arnIn('444444444444')), '--no-cache'])).toContain(
      'and not in 4444',
    );
    expect((await opened(box, ['dev', 'awsenv', ...to(arnIn(DEV))])).account).toBe(DEV);
  });

  test('a label that is named wins, with a warning', async ({ box }) => {
    const { stdout, stderr } = await box.awsenv(['console', 'prod', '--to', arnIn(OTHER), '--print']);
    expect([readLink(box, stdout).account, stderr]).toEqual([
      PROD,
      expect.stringContaining(`page of account ${OTHER}`),
    ]);
  });

  test('the guards of the label and of the folder hold', async ({ box, aws }) => {
    box.write('.awsenv', `account = ${DEV}\n`);
    expect(await refusal(box, to(arnIn(PROD)))).toContain('prod needs confirmation');
    box.write('.awsenv', '');
    box.write('.aws/awsenv.ini', `[${PROD}]\nawsenv_confirm = true\n`);
    for (const more of [[], ['--portal']]) {
      expect(await refusal(box, [...to(portalLink({ account_id: PROD, yes: 1 })), ...more])).toContain(
        'needs confirmation',
      );
    }
    expect(aws.calls).toEqual([]);
  });

  test('a label that only seems to be in the account opens nothing', async ({ box, aws }) => {
    box.append('.aws/credentials', 'mfa_serial = arn:aws:iam::444444444444:mfa/dev\n');
    expect(await refusal(box, to(arnIn('444444444444')))).toContain(`dev is in account ${DEV}, and not in 4444`);
    expect(aws.callsTo('GetSigninToken')).toEqual([]);
  });

  test('leads to no other host, and costs no call where it is refused', async ({ box, aws }) => {
    const destinations = [
      'https://example.com/',
      'https://console.aws.amazon.com.example.com/',
      'https://console.aws.amazon.com@example.com/',
      '//example.com',
      'javascript:1',
      'file:///etc/passwd',
      portalLink({ account_id: OTHER }),
    ];
    const links = [
      ...destinations.map((destination) => portalLink({ account_id: PROD, destination })),
      portalLink({ account_id: PROD }, 'https://example.com/start'),
      portalLink({ account_id: 'prod' }),
    ];
    for (const link of links) {
      expect(await refusal(box, ['console', 'prod', '--to', link]), link).toContain('does not name a page');
      expect(await refusal(box, [...to(link), '--portal', 'prod']), link).toContain('does not name a page');
    }
    expect(await refusal(box, to(links[0]))).toContain('does not name a page');
    expect(await refusal(box, to(arnIn(PROD).replace('aws', 'aws-cn')))).toContain('partition aws-cn');
    expect(await refusal(box, to(arnIn('444444444444')))).toContain('no label is known to lead to account');
    expect(aws.calls).toEqual([]);
  });
});

describe('with no label in force', () => {
  test('it takes the folder’s label, which a pasted account and a label in force outrank', async ({ box }) => {
    box.write('.awsenv', 'label = other-ro\n');
    const { stdout, stderr } = await box.awsenv('console --print');
    expect([readLink(box, stdout).account, stderr]).toEqual([OTHER, expect.stringContaining('using other-ro, from')]);
    expect((await opened(box, to(sessionLink(PROD)))).account).toBe(PROD);
    expect((await opened(box, ['prod', 'awsenv', 'console'])).account).toBe(PROD);
    box.append('.awsenv', `account = ${PROD}\n`);
    expect(await refusal(box, ['console', '--yes'])).toContain(`other-ro is in account ${OTHER}`);
  });

  test('else it opens the picker, or with no terminal fails as a wrong usage', async ({ box }) => {
    await refusal(box, ['console'], 2);
    const terminal = box.terminal('awsenv console --to s3 --print; cat');
    await terminal.answer('other-ro', 'prod');
    const [link] = await terminal.see(/http\S+SigninToken=[\w-]{36}/);
    expect(readLink(box, link)).toMatchObject({ account: PROD, page: expect.stringContaining('/s3/home') });
  });
});

describe('--portal', () => {
  const HOME_PAGE = encodeURIComponent('https://console.aws.amazon.com/console/home?region=us-west-2');

  test.for([
    [START_URL, START_URL],
    [`${START_URL}/#/?tab=accounts`, START_URL],
    ['https://ssoins-1234.portal.eu-west-1.app.aws/', 'https://ssoins-1234.portal.eu-west-1.app.aws'],
  ])('for %s it needs no sign-in and no call', async ([written, start], { box, aws }) => {
    await box.ok('logout');
    aws.calls = [];
    box.edit('.aws/config', START_URL, written);
    expect(await box.awsenv('console prod --portal --print')).toMatchObject({
      stdout: `${start}/#/console?account_id=${PROD}&role_name=Admin&destination=${HOME_PAGE}\n`,
      stderr: '',
    });
    expect(aws.calls).toEqual([]);
  });

  test('a colleague can paste the link, and one of another portal leads through the label’s own', async ({ box }) => {
    const link = await box.ok(['console', 'other-ro', '--portal', '--to', PAGE, '--print']);
    const { key, page } = await opened(box, to(link));
    expect([key.arn, page]).toEqual([expect.stringContaining('ReadOnly'), PAGE]);
    expect(await box.ok([...to(link.replace('example', 'stranger')), '--portal', '--print'])).toBe(link);
  });

  test('the browser gets the link itself, and no warning about another session follows', async ({ box }) => {
    box.program('firefox', '#!/bin/sh\necho "$1" >> opened\n');
    box.edit('.aws/config', 'sso_region', 'awsenv_browser = firefox\n$&');
    await box.ok('console prod --portal');
    expect((await box.awsenv('console other-ro --portal')).stderr).toBe('awsenv: opened the console of other-ro\n');
    await until(() => box.read('opened').match(/^https:\/\/example.awsapps.com\/start\/#\/console\?/gm).length === 2);
  });

  test('puts no secret into the link that was pasted in place of a role’s name', async ({ box }) => {
    const secret = 'wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY';
    box.edit('.aws/config', 'sso_role_name = Admin', `sso_role_name = ${secret}`);
    const stderr = await refusal(box, ['console', 'prod', '--portal']);
    expect([stderr.includes('looks like a secret'), stderr.includes(secret)]).toEqual([true, false]);
  });

  test('is refused where the portal would give other rights than the label', async ({ box, aws }) => {
    const arn = box.addRole('role', 'prod');
    box.append(
      '.aws/config',
      `[profile short]\nsource_profile = prod\n[profile pinned]\nsource_profile = prod\naws_account_id = ${DEV}\n`,
    );
    expect(await box.ok('console short --portal --print')).toContain(`account_id=${PROD}`);
    const refused = (...words) => refusal(box, ['console', '--portal', ...words]);
    expect(await refused('dev')).toContain('no IAM Identity Center label');
    expect(await refused('role')).toContain('would leave out its role');
    expect(await refused('prod', '--role-arn', arn)).toContain('would leave out its role');
    expect(await refused('prod', ...POLICY)).toContain('policy');
    expect(await refused('pinned')).toContain(`pinned to account ${DEV}`);
    await refusal(box, ['console', 'prod', '--portal', '--logout'], 2);
    expect(aws.calls).toEqual([]);
    expect(await refusal(box, ['prod', '--only', '--', 'awsenv', 'console', '--portal'])).toContain('--only');
    expect(await refusal(box, ['prod', '--role-arn', arn, '--', 'awsenv', 'console', '--portal'])).toContain(
      'its role',
    );

    box.edit('.aws/config', START_URL, 'file:///tmp/page');
    expect(await refused('prod')).toContain('is not a URL');
  });
});

describe('a container', () => {
  const LINE = 'awsenv_browser = firefox ext+container:name={label}&color={color}&url={url}\n';

  /** Reads its argument as the add-on does, notes the fields, and visits the page. */
  function addFirefox(box) {
    const source = `const [word, ...more] = process.argv.slice(2);
      const fields = Object.fromEntries(new URLSearchParams(word.replace('ext+container:', '')));
      require('node:fs').writeFileSync('opened', JSON.stringify({ ...fields, more }));
      if (fields.url.startsWith('http://127.0.0.1')) fetch(fields.url);`;
    box.program('firefox', `#!/usr/bin/env node\n${source}\n`);
    box.write('.aws/awsenv.ini', `[*]\n${LINE}`);
    return async (words) => {
      const { status, stderr } = await box.awsenv(words);
      expect([status, stderr]).toEqual([0, expect.not.stringContaining('may still be signed in')]);
      return JSON.parse(box.read('opened'));
    };
  }

  test('each label gets its own, with a colour that Firefox has, and never the secret link', async ({ box, aws }) => {
    const open = addFirefox(box);
    const name = 'a&url=b %s {url} é#';
    box.append('.aws/config', `[profile '${name}']\nsource_profile = prod\ngranted_color = orange\n`);
    box.append(
      '.aws/awsenv.ini',
      '[prod]\nawsenv_color = Red\n[other-ro]\nawsenv_color = cyan\n[dev]\nawsenv_color = white\n',
    );
    const url = expect.stringMatching(/^http:\/\/127.0.0.1:\d+\/[\w-]+$/);
    for (const [label, color] of [
      ['prod', 'red'],
      ['other-ro', 'turquoise'],
      ['dev', 'blue'],
      ['other-admin', 'blue'],
    ]) {
      expect(await open(['console', label])).toEqual({ name: label, color, url, more: [] });
    }
    expect(await open(['console', name])).toEqual({ name, color: 'orange', url, more: [] });
    await until(() => aws.signIn.pages.length === 5);
  });

  test('it serves --portal, --role-arn, --only, the default of use and a sign-in', async ({ box }) => {
    const open = addFirefox(box);
    const link = (await box.ok('console prod --portal --print')).trim();
    expect(await open('console prod --portal')).toMatchObject({ name: 'prod', url: link });
    expect((await open(['console', 'prod', '--role-arn', box.addRole('ops', 'dev')])).name).toBe(`ops@${OTHER}`);
    expect((await open('prod --only -- awsenv console')).name).toBe('prod');
    await box.ok('use other-ro');
    expect((await open('console default')).name).toBe('other-ro');
    expect(await open('login prod')).toMatchObject({ name: 'prod', url: expect.stringContaining('&code_challenge=') });
  });
});
