// What differs on Windows stands in this folder, behind the same functions.

export const IS_WINDOWS = process.platform === 'win32';
export const HAS_PROC = process.platform === 'linux';

/** Where the AWS CLI looks for the home. */
export const HOME_VARIABLE = IS_WINDOWS ? 'USERPROFILE' : 'HOME';

const READ_BY_AWSENV =
  /^(aws|amazon_|(shell|shellstack|path|pathext|comspec|prompt|userprofile|username|temp|tmp|browser|requests_ca_bundle|\w+_proxy)$)/i;

/** Windows ignores the case of a variable's name, so the ones that awsenv reads or removes get one spelling. */
export function usualSpelling(name: string): string {
  return IS_WINDOWS && READ_BY_AWSENV.test(name) ? name.toUpperCase() : name;
}
