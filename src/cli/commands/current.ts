import { requestInForce } from '../../launch/record.js';
import { whyNotThisFolders } from '../../launch/shell/marks.js';
import { findCurrent } from '../../manage/current.js';
import { Catalogue } from '../../profiles/catalogue.js';
import { Failure } from '../../system/errors.js';
import { notice, printLines, say } from '../../system/terminal/output.js';
import type { Arguments } from '../grammar.js';
import { requestOf } from '../request.js';

export async function run({ context, options }: Arguments): Promise<void> {
  const catalogue = new Catalogue(context);
  const current = await findCurrent(catalogue);
  if (options.verify) {
    const { verifyCurrent } = await import('../../manage/verify-current.js');
    say(`STS says: ${await verifyCurrent(catalogue, current, requestOf(options))}`);
  }
  if (current.label === undefined) {
    throw new Failure(
      `no label is in force: ${current.why}`,
      'Start a shell in one with awsenv LABEL. awsenv list shows them.',
    );
  }
  printLines([current.label]);
  notice(current.why);
  const { policyArns } = requestInForce(context) ?? {};
  if (policyArns) notice(`narrowed by ${policyArns.join(', ')}`);
  const ofFolder = await whyNotThisFolders(context);
  if (ofFolder) notice(`not this folder's: ${ofFolder}`);
}
