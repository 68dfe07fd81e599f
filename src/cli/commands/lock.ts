import { forgetCached } from '../../credentials/cache.js';
import { notice } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';

export function run({ context }: Arguments): void {
  forgetCached(context);
  notice('forgot all cached credentials');
}
