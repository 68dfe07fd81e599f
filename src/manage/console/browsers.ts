import { basename } from 'node:path';
import type { Plan } from '../../credentials/types.js';
import { accountInArn, provenAccount } from '../../profiles/account-settings.js';
import { valueOf } from '../../profiles/entry.js';
import { sourceKindOf, type Profile } from '../../profiles/profile.js';
import { digest } from '../../system/digest.js';
import { Failure } from '../../system/errors.js';
import { pathOf } from '../../system/files/own-files.js';
import { makePrivateFolder } from '../../system/files/write.js';
import { browsersIn, type Browser } from '../../system/processes/browser.js';
import { findProgram } from '../../system/processes/programs.js';
import { slug } from '../sync/names.js';

const CHROMIUM_FAMILY = /chrom(e|ium)|brave|edge|vivaldi|opera/i;
const FIREFOX_FAMILY = /firefox|librewolf|waterfox|floorp/i;
const USUAL_PROGRAMS = [
  'google-chrome',
  'google-chrome-stable',
  'chromium',
  'chromium-browser',
  'brave-browser',
  'microsoft-edge',
  'vivaldi',
  'firefox',
  'firefox-esr',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  '/Applications/Brave Browser.app/Contents/MacOS/Brave Browser',
  '/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge',
  '/Applications/Firefox.app/Contents/MacOS/firefox',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  'C:\\Program Files (x86)\\Microsoft\\Edge\\Application\\msedge.exe',
  'C:\\Program Files\\Mozilla Firefox\\firefox.exe',
];

export function isKnownBrowser([program = '']: Browser): boolean {
  return CHROMIUM_FAMILY.test(basename(program)) || FIREFOX_FAMILY.test(basename(program));
}

/** The browser with a profile that only this label uses, so that its console stands beside those of the others. */
export function isolatedBrowser(plan: Plan, chosen: Browser | undefined): Browser {
  const { context, profile, request } = plan;
  const candidates = chosen ? [chosen] : [...browsersIn(context.userEnv), ...USUAL_PROGRAMS.map((one) => [one])];
  const browser = candidates.find((words) => isKnownBrowser(words) && findProgram(context, words[0] ?? ''));
  if (!browser) {
    throw new Failure(
      `--isolated needs Chrome, Chromium, Brave, Edge or Firefox, and ${chosen ? 'awsenv_browser names' : 'awsenv finds'} none that is installed`,
      'Install one, or name it in the profile:  awsenv_browser = /PATH/TO/chromium\nWithout --isolated and awsenv_isolated, --logout replaces the present console session.',
    );
  }
  const [program = '', ...words] = browser;
  const isFirefox = FIREFOX_FAMILY.test(basename(program));
  const identity = digest(JSON.stringify([profile.uri, accountInName(profile), request.roleArn, request.policyArns]));
  const name = `${slug(plan.title) || 'label'}-${identity.slice(0, 12)}`;
  const folder = pathOf(context, 'browserProfile', `${isFirefox ? 'firefox' : 'chromium'}/${name}`);
  makePrivateFolder(folder);
  const options = isFirefox
    ? ['--profile', folder]
    : [`--user-data-dir=${folder}`, '--no-first-run', '--no-default-browser-check'];
  return [program, ...options, ...words];
}

/** It only tells folders apart, and must stay as it was released, or the user would lose that browser profile. */
function accountInName(profile: Profile): string | undefined {
  const pin = valueOf(profile.settings, 'aws_account_id');
  if (profile.aliasOf) return accountInName(profile.aliasOf) ?? pin;
  const isUser = ['keys', 'process'].includes(sourceKindOf(profile) ?? '');
  return isUser ? (accountInArn(valueOf(profile.settings, 'mfa_serial')) ?? pin) : provenAccount(profile);
}
