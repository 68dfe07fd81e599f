import { describe, expect, test } from 'vitest';
import { looksLikeUrl, sessionNameFor, startUrlIn } from '../../src/manage/sync/address.js';
import { regionInUrl } from '../../src/sso/start-url.js';

const ACME = 'https://acme.awsapps.com/start';

describe('a start URL', () => {
  test.for([
    [ACME, ACME, 'acme'],
    ['acme.awsapps.com', ACME, 'acme'],
    [' http://ACME.awsapps.com/start/#/?tab=accounts ', ACME, 'acme'],
    ['ssoins-12.portal.eu-west-1.app.aws/#/', 'https://ssoins-12.portal.eu-west-1.app.aws', 'ssoins-12', 'eu-west-1'],
    ['https://ssoins-12.us-east-2.portal.amazonaws.com', undefined, 'ssoins-12', 'us-east-2'],
    ['https://start.us-gov-home.awsapps.com/directory/acme', undefined, 'acme'],
    ['https://start.cn-north-1.home.awsapps.cn/directory/acme', undefined, 'acme', 'cn-north-1'],
    ['https://identitycenter.amazonaws.com/ssoins-12', undefined, 'ssoins-12'],
    ['https://ssoins-12.portal.cn-north-1.app.amazonwebservices.com.cn', undefined, 'ssoins-12', 'cn-north-1'],
    ['https://ssoins-12.cn-northwest-1.portal.amazonaws.com.cn', undefined, 'ssoins-12', 'cn-northwest-1'],
    ['https://ssoins-12.portal.eusc-de-east-1.api.amazonwebservices.eu', undefined, 'ssoins-12', 'eusc-de-east-1'],
    ['https://ssoins-12.eusc-de-east-1.portal.amazonaws.eu', undefined, 'ssoins-12', 'eusc-de-east-1'],
    ['https://ssoins-12.us-gov-west-1.portal.amazonaws.com', undefined, 'ssoins-12', 'us-gov-west-1'],
    ['https://sso.s3.eu-west-1.amazonaws.com/start', undefined, 'sso'],
    ['https://my-team-1.awsapps.com/start', undefined, 'my-team-1'],
  ])('%s', ([typed, url = typed, session, region]) => {
    expect([startUrlIn(typed), sessionNameFor(url), regionInUrl(url)]).toEqual([url, session, region]);
  });

  test.for([
    'ssoins-12.portal.cn-north-1.app.amazonwebservices.com.cn',
    'ssoins-12.portal.eusc-de-east-1.api.amazonwebservices.eu',
  ])('%s is not taken for the name of a session', (host) => expect(looksLikeUrl(host)).toBe(true));

  test.for(['', 'acme', 'ftp://acme.example', 'https://me:pw@acme.example', 'a.b/c\n[default]', 'me@acme.example'])(
    '%j is none',
    (typed) => expect(startUrlIn(typed)).toBeUndefined(),
  );
});
