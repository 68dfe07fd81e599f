import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect } from 'node:net';
import { describe, expect } from 'vitest';
import { DEV, OTHER, PROD, succeeded, test, testWith, until } from '../support/sandbox.js';
import { Refused } from '../support/stand-in/index.js';

const hostOf = (aws) => new URL(aws.url).host;

test.for([
  [500, 'InternalFailure'],
  [429, 'Throttling'],
])('a %i is tried three times, and no more', async ([status, code], { box, aws }) => {
  aws.before.GetSessionToken = () => (aws.calls.length < 6 ? Promise.reject(new Refused(status, code)) : undefined);
  expect(await box.refusal('dev')).toContain(`${hostOf(aws)} answered ${status}`);
  expect(aws.calls).toHaveLength(3);
  expect(await box.accountOf('dev')).toBe(DEV);
  expect(aws.calls).toHaveLength(6);
});

test.for([
  ['a dropped connection', ({ response }) => void response.destroy(), 'cannot reach'],
  ['a 503', () => ({ status: 503 }), 'Try again in a moment'],
])('the console’s call, which no SDK makes, is tried again after %s', async ([, fault, message], { box, aws }) => {
  aws.before.GetSigninToken = (call) => (aws.callsTo('GetSigninToken').length < 6 ? fault(call) : undefined);
  expect(await box.awsenv('console prod --print')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
  });
  expect(aws.callsTo('GetSigninToken')).toHaveLength(3);
  expect(await box.ok('console prod --print')).toContain('SigninToken=');
});

test('a host that is down is named', async ({ box, aws }) => {
  aws.stop();
  for (const label of ['dev', 'prod']) expect(await box.refusal(label)).toContain(`cannot reach ${hostOf(aws)}`);
});

test('a reply that never comes, or never ends, times out', async ({ box, aws }) => {
  aws.before.GetSessionToken = ({ response }) => {
    if (aws.calls.length === 2) response.write('<GetSessionTokenResponse>');
    return new Promise(() => {});
  };
  expect(await box.refusal('dev')).toContain(`cannot reach ${hostOf(aws)}: no answer within 10 seconds`);
  expect(aws.calls).toHaveLength(3);
});

test('a reply that is too long, or is not AWS’s, is refused without being quoted', async ({ box, aws }) => {
  for (const [label, action] of [
    ['dev', 'GetSessionToken'],
    ['prod', 'GetRoleCredentials'],
  ]) {
    aws.before[action] = () => ({ body: 'x'.repeat(2 ** 20 + 1) });
    expect(await box.refusal(label)).toContain('limit of 1 MiB');
    aws.before[action] = () => ({ body: '{"secretAccessKey": "top-secret <html' });
    expect(await box.refusal(label, { env: { AWSENV_DEBUG: '1' } })).not.toContain('top-secret');
  }
});

test.for([
  ['a page', { body: '<html><body>Blocked</body></html>' }],
  ['a page with status 403', { status: 403, body: '<html><body>Blocked</body></html>' }],
  ['a redirect', { status: 302, headers: { location: '/sign-in' } }],
  ['nothing', {}],
  ['the reply to another call', { body: '<ListUsersResponse></ListUsersResponse>' }],
  ['half a reply', { body: '<GetSessionTokenResponse><GetSessionTokenResult>' }],
])('%s in place of the service’s reply is a failure', async ([, reply], { box, aws }) => {
  for (const action of ['GetSessionToken', 'GetRoleCredentials', 'ListAccounts', 'RegisterClient']) {
    aws.before[action] = () => reply;
  }
  for (const words of ['dev true', 'prod true', 'sync', 'login']) {
    const { status, stderr } = await box.awsenv(words);
    expect([status > 0, stderr]).toEqual([true, expect.stringMatching(/but not as AWS does\n.*proxy/)]);
  }
});

test('a wrong clock is named, with its offset', async ({ box, aws }) => {
  aws.clockOffset = -20 * 60_000;
  expect(await box.refusal('dev')).toMatch(/clock is 20 minutes ahead of AWS's\n.*Set the clock/);
  expect((await box.awsenv('prod true')).stderr).toContain('clock is 20 minutes ahead');
});

test('TLS to a port that speaks none is explained on one line', async ({ box, aws }) => {
  const env = { AWS_ENDPOINT_URL: `https://${hostOf(aws)}`, NO_PROXY: '*' };
  const stderr = await box.refusal('dev', { env });
  expect(stderr).toContain(`cannot reach ${hostOf(aws)}: `);
  expect(stderr).not.toContain('\\u000a');
});

test.for([
  [403, 'the proxy answered 403', 1],
  [407, 'the proxy wants a user name and password', 1],
  [502, 'the proxy answered 502', 3],
])('a tunnel refused with %i is laid to the proxy, not to AWS', async ([status, why, tries], { box }) => {
  let tunnels = 0;
  const proxy = createServer().on('connect', (_, socket) => {
    tunnels++;
    socket.on('error', () => {}).end(`HTTP/1.1 ${status} No\r\n\r\n`);
  });
  const host = `127.0.0.1:${await box.listen(proxy)}`;
  const env = { AWS_ENDPOINT_URL: 'https://localhost:1', HTTPS_PROXY: `http://${host}` };
  for (const label of ['dev', 'prod']) {
    expect(await box.refusal(label, { env })).toContain(`cannot reach localhost:1 through the proxy ${host}: ${why}`);
  }
  expect(tunnels).toBe(2 * tries);

  const federation = { AWS_ENDPOINT_URL_SIGNIN: env.AWS_ENDPOINT_URL, HTTPS_PROXY: env.HTTPS_PROXY };
  expect((await box.awsenv('console prod --print', { env: federation })).stderr).toContain(why);
  expect(tunnels).toBe(3 * tries);
});

test.for([
  ['me:100%sure', 'me:100%sure'],
  ['CORP%5Cme:p%40ss%C3%A9', 'CORP\\me:p@ssé'],
  ['me@corp.example:a#b/c:d', 'me@corp.example:a#b/c:d'],
])('the proxy login %s is sent as %s', async ([written, sent], { box }) => {
  let header;
  const proxy = createServer().on('connect', ({ headers }, socket) => {
    header = headers['proxy-authorization'];
    socket.on('error', () => {}).end('HTTP/1.1 407 No\r\n\r\n');
  });
  const env = {
    AWS_ENDPOINT_URL: 'https://localhost:1',
    HTTPS_PROXY: `http://${written}@127.0.0.1:${await box.listen(proxy)}`,
  };
  expect(await box.refusal('dev', { env })).toContain('the proxy refused the user name and password');
  expect(header).toBe(`Basic ${Buffer.from(sent).toString('base64')}`);
});

test('a CA bundle with no certificate is named, and one in [default] is not read without need', async ({ box }) => {
  const env = { AWS_CA_BUNDLE: box.write('ca.p12', Buffer.from([0x30, 0x82, 0, 1, 0])) };
  expect(await box.refusal('dev', { env })).toContain('ca.p12 holds no certificate in PEM or DER form');
  box.append('.aws/config', '[default]\nca_bundle = ~/absent.pem\n');
  expect(await box.accountOf('dev')).toBe(DEV);
});

describe('through a real proxy and real TLS', () => {
  const test = testWith('openssl', 'tinyproxy');
  const HOSTS = [
    ...['sts.eu-west-1', 'sts.us-gov-west-1', 'portal.sso.us-east-1', 'oidc.us-east-1', 'portal.sso.us-gov-west-1'].map(
      (name) => `${name}.amazonaws.com`,
    ),
    ...['sts.cn-north-1', 'portal.sso.cn-north-1', 'oidc.cn-north-1'].map((name) => `${name}.amazonaws.com.cn`),
    ...['sts', 'portal.sso', 'oidc'].map((name) => `${name}.eusc-de-east-1.amazonaws.eu`),
    ...[
      'oidc.us-gov-west-1.amazonaws.com',
      'signin.amazonaws.cn',
      'signin.amazonaws-us-gov.com',
      'eusc-de-east-1.signin.amazonaws-eusc.eu',
    ],
    'sts.amazonaws.com',
    'aws.corp.example',
    'localhost',
  ];

  /** tinyproxy hands every tunnel to an upstream that ends it at the stand-in, so nothing leaves loopback. */
  async function setUp(box) {
    const names = `subjectAltName=IP:127.0.0.2,${HOSTS.map((host) => `DNS:${host}`).join(',')}`;
    succeeded(
      await box.sh(
        `openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout key.pem -out ca.pem -addext ${names}`,
      ),
    );
    const tls = createHttpsServer({ key: box.read('key.pem'), cert: box.read('ca.pem') }, (...exchange) =>
      box.aws.serve(...exchange),
    );
    const tlsPort = await box.listen(tls);

    const tunnels = [];
    const upstream = createServer().on('connect', ({ url }, socket) => {
      tunnels.push(url.replace(/:443$/, ''));
      socket.on('error', () => {}).write('HTTP/1.0 200 OK\r\n\r\n');
      socket.pipe(connect(tlsPort, '127.0.0.1').on('error', () => {})).pipe(socket);
    });
    const spare = createServer();
    const [upstreamPort, proxyPort] = [await box.listen(upstream), await box.listen(spare)];
    await once(spare.close(), 'close');
    const settings = `Listen 127.0.0.1\nPort ${proxyPort}\nTimeout 60\nBasicAuth me hunter2\nUpstream http 127.0.0.1:${upstreamPort}\n`;
    const proxy = box.start(['tinyproxy', '-d', '-c', box.write('tinyproxy.conf', settings)]);
    await until(() => proxy.output.stdout.includes('Accepting connections'));

    delete box.env.AWS_ENDPOINT_URL;
    box.env.HTTPS_PROXY = `http://me:hunter2@127.0.0.1:${proxyPort}`;
    return { tunnels, tlsPort };
  }

  test('HTTPS_PROXY and a CA bundle apply to every call, and NO_PROXY goes round', async ({ box }) => {
    const { tunnels, tlsPort } = await setUp(box);
    const untrusted = await box.refusal('dev', { env: { AWSENV_DEBUG: '1' } });
    expect(untrusted).toMatch(/cannot reach sts.eu-west-1.amazonaws.com through the proxy[^]*AWS_CA_BUNDLE/);
    expect(untrusted).not.toContain('hunter2');
    box.append('.aws/config', 'ca_bundle = ~/ca.pem\n');
    expect(await box.accountOf('dev')).toBe(DEV);

    box.env.AWS_CA_BUNDLE = box.path('ca.pem');
    box.signIn({ expiresAt: '2020-01-01T00:00:00Z' });
    expect(await box.accountOf('prod')).toBe(PROD);
    expect(tunnels.splice(0).slice(-3)).toEqual([
      'sts.eu-west-1.amazonaws.com',
      'oidc.us-east-1.amazonaws.com',
      'portal.sso.us-east-1.amazonaws.com',
    ]);

    const env = { AWS_ENDPOINT_URL: `https://localhost:${tlsPort}`, NO_PROXY: 'example.com, localhost' };
    expect([await box.accountOf('dev', { env }), tunnels]).toEqual([DEV, []]);
  });

  test('sync follows an organisation’s own address through the proxy, and takes the region from there', async ({
    box,
    aws,
  }) => {
    const { tunnels } = await setUp(box);
    const location = 'https://ssoins-1.portal.cn-north-1.app.amazonwebservices.com.cn';
    aws.before.Unknown = () => ({ status: 302, headers: { location } });
    box.write('.aws/config', '[default]\nca_bundle = ~/ca.pem\n');
    await box.ok('sync https://aws.corp.example --use-device-code');
    expect(box.read('.aws/config')).toContain('sso_start_url = https://aws.corp.example\nsso_region = cn-north-1\n');
    expect([tunnels[0], aws.callsTo('StartDeviceAuthorization')[0].params.startUrl]).toEqual([
      'aws.corp.example',
      location,
    ]);
  });

  test('the ca_bundle of [default] serves every profile, also as DER and after use', async ({ box }) => {
    await setUp(box);
    succeeded(await box.sh('openssl x509 -in ca.pem -outform der -out ca.cer'));
    box.append('.aws/config', '[default]\nca_bundle = ~/ca.cer\n');
    await box.ok('sync');
    expect(await box.accountOf('production-admin')).toBe(PROD);
    await box.ok('use prod');
    expect(await box.accountOf('dev')).toBe(DEV);
  });

  test('a bundle that lacks the authority is named', async ({ box }) => {
    await setUp(box);
    succeeded(await box.sh('openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=other -keyout k.pem -out other.pem'));
    const env = { AWS_CA_BUNDLE: box.path('other.pem') };
    expect(await box.refusal('dev', { env })).toContain('other.pem lacks the authority');
    box.append('other.pem', box.read('ca.pem'));
    expect(await box.accountOf('dev', { env })).toBe(DEV);
  });

  test('the certificate of an endpoint that is given by address is checked against that address', async ({ box }) => {
    await setUp(box);
    box.env.AWS_CA_BUNDLE = box.path('ca.pem');
    expect(await box.refusal('dev', { env: { AWS_ENDPOINT_URL: 'https://127.0.0.3' } })).toContain('IP: 127.0.0.3');
    expect(await box.accountOf('dev', { env: { AWS_ENDPOINT_URL: 'https://127.0.0.2' } })).toBe(DEV);
  });

  test('sts_regional_endpoints = legacy leads to the global endpoint', async ({ box, aws }) => {
    const { tunnels } = await setUp(box);
    box.append('.aws/config', 'ca_bundle = ~/ca.pem\nsts_regional_endpoints = legacy\n');
    await box.ok('dev --no-cache true');
    await box.ok('dev --no-cache true', { env: { AWS_STS_REGIONAL_ENDPOINTS: 'regional' } });
    expect([tunnels, aws.calls.map(({ region }) => region)]).toEqual([
      ['sts.amazonaws.com', 'sts.eu-west-1.amazonaws.com'],
      ['us-east-1', 'eu-west-1'],
    ]);
  });

  test.for([
    ['aws-cn', 'cn-north-1', 'amazonaws.com.cn', 'signin.amazonaws.cn'],
    ['aws-us-gov', 'us-gov-west-1', 'amazonaws.com', 'signin.amazonaws-us-gov.com'],
    ['aws-eusc', 'eusc-de-east-1', 'amazonaws.eu', 'eusc-de-east-1.signin.amazonaws-eusc.eu'],
  ])('%s gets its own hosts and signing region', async ([partition, region, domain, signInHost], { box, aws }) => {
    const { tunnels } = await setUp(box);
    box.env.AWS_CA_BUNDLE = box.path('ca.pem');
    const role = aws.principals.addRole(OTHER, 'role', { partition });
    box.write('.aws/config', box.read('.aws/config').replace('sso_region = us-east-1', `sso_region = ${region}`));
    box.append('.aws/config', `[profile role]\nrole_arn = ${role}\nsource_profile = prod\n`);
    box.signIn({ expiresAt: '2020-01-01T00:00:00Z' });

    expect(new URL(await box.ok('console role --print')).host).toBe(signInHost);
    expect(tunnels).toEqual([
      ...['oidc', 'portal.sso', 'sts'].map((service) => `${service}.${region}.${domain}`),
      signInHost,
    ]);
    expect(aws.callsTo('AssumeRole')[0].region).toBe(region);
  });
});

test('REQUESTS_CA_BUNDLE is the last fallback', async ({ box }) => {
  const env = { REQUESTS_CA_BUNDLE: box.path('last.pem') };
  expect(await box.refusal('dev', { env })).toContain('last.pem is missing');
  box.append('.aws/config', 'ca_bundle = own.pem\n');
  expect(await box.refusal('dev', { env })).toContain('own.pem is missing');
});
