// `awsenv_browser`, whose `{label}` and `{color}` choose a container in Firefox.

import type { Browser } from '../system/processes/browser.js';
import { settingOf, valueOf, type Setting, type Settings } from './entry.js';
import { browserWords } from './own-values.js';
import { GRANTED_COLOR } from './settings.js';

/** The add-ons refuse any other. */
const CONTAINER_COLORS = ['blue', 'turquoise', 'green', 'yellow', 'orange', 'red', 'pink', 'purple'];
const IN_FIREFOX = new Map([
  ['cyan', 'turquoise'],
  ['magenta', 'purple'],
]);

/** The label's browser, else that of its sso-session. `{url}` stays for whoever opens a page. */
export function browserOf(name: string, settings: Settings, ofSession?: Setting): Browser | undefined {
  const setting = settingOf(settings, 'awsenv_browser') ?? ofSession;
  if (!setting) return undefined;
  const [program = '', ...words] = browserWords(setting);
  const fill = (field: string) => (field === '{label}' ? encodeURIComponent(name) : containerColor(settings));
  return [program, ...words.map((word) => word.replace(/\{(label|color)\}/g, fill))];
}

function containerColor(settings: Settings): string {
  const written = (valueOf(settings, 'awsenv_color') ?? valueOf(settings, GRANTED_COLOR) ?? '').toLowerCase();
  const color = IN_FIREFOX.get(written) ?? written;
  return CONTAINER_COLORS.includes(color) ? color : 'blue';
}
