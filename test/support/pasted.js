// What an alert, a chat or the browser's address bar gives, and a home whose labels it can choose among.

import { OTHER, PROD, ssoLines, START_URL, test as base } from './sandbox.js';

export const arnIn = (account) => `arn:aws:lambda:eu-west-1:${account}:function:checkout`;
export const PAGE = 'https://eu-west-1.console.aws.amazon.com/ec2/home?region=eu-west-1#Instances:';
export const sessionLink = (account) => PAGE.replace('//', `//${account}-abcd1234.`);
export const portalLink = (fields, start = START_URL) => `${start}/#/console?${new URLSearchParams(fields)}`;

export const pastedForms = (account) => [
  arnIn(account),
  `"${arnIn(account)}",`,
  ` ${arnIn(account)}\r\n`,
  `arn:aws:cloudwatch:eu-west-1:${account}:alarm:High CPU on dev`,
  `arn:aws:iam::${account}:role/Path/Role`,
  `<${sessionLink(account)}>`,
  sessionLink(account).replace('https://', ''),
  `https://console.aws.amazon.com/go/view?arn=${encodeURIComponent(arnIn(account))}`,
  portalLink({ account_id: account, destination: PAGE }),
  portalLink({ account_id: account }, 'https://ssoins-1234.portal.eu-west-1.app.aws'),
];

/** `prod` is alone in its account, though `other-ro` mentions it. OTHER has two labels. */
export const test = base.extend({
  async box({ empty: box, aws }, use) {
    box.withDevAndProd();
    aws.sso.accounts.push({ id: OTHER, name: 'Other', roles: ['Admin', 'ReadOnly'] });
    box.append('.aws/config', `[profile other-admin]\n${ssoLines(OTHER)}`);
    box.append(
      '.aws/config',
      `[profile other-ro]\n${ssoLines(OTHER, 'ReadOnly')}awsenv_description = audits ${PROD}\n`,
    );
    await use(box);
  },
});
