import { valueOf } from './entry.js';
import type { AwsFile } from './formats/aws-file.js';

/** Whether two start URLs are one, but for their letter case, a last slash and the page after #. */
export function isSameAddress(a: string, b: string): boolean {
  const bare = (url: string) => url.split('#', 1)[0]?.replace(/\/$/, '').toLowerCase();
  return bare(a) === bare(b);
}

/** Whether the config has this sso-session, and for this portal. */
export function isSessionAt(config: AwsFile, name: string, startUrl: string): boolean {
  const session = config.entry(name, 'sso-session');
  return session !== undefined && isSameAddress(valueOf(session.settings, 'sso_start_url') ?? '', startUrl);
}
