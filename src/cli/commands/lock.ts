import { forgetCached } from '../../credentials/cache.js';
import { notice } from '../../system/terminal/output.js';

export function run(): void {
  forgetCached();
  notice('forgot all cached credentials');
}
