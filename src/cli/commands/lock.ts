import { forgetCached } from '../../credentials/cache.js';
import { notice } from '../../system/output.js';

export function run(): void {
  forgetCached();
  notice('forgot all cached credentials');
}
